"""The lines around one place, which the reading page asks for before the whole plan."""

import json

import pytest

from tests.support.pages import SAMPLE_ORDER

SCREEN = {"width": 820, "height": 600, "staff_size": 32}


def address(entry, route: str) -> str:
    return f"/api/reading/{entry.id}/{route}"


def whole_plan(client, entry, **view) -> dict:
    return client.get(address(entry, "plan"), query_string={"request": json.dumps(SCREEN | view)}).json


def first_screen(client, entry, at=None, view=None, **arguments) -> tuple[dict, dict[str, bytes]]:
    query = {"request": json.dumps(SCREEN | (view or {})), "at": json.dumps(at or {})} | arguments
    data = client.get(address(entry, "screen"), query_string=query).data
    end = 4 + int.from_bytes(data[:4])
    screen, pictures = json.loads(data[4:end]), {}
    for key, length in screen["pictures"]:
        pictures[key], end = data[end : end + length], end + length
    assert end == len(data)
    return screen, pictures


def steps_of(line: dict) -> list[int]:
    return [cell["step"] for cell in line["cells"]]


@pytest.mark.parametrize("view", [{}, {"width": 300, "staff_size": 64}, {"measures_per_line": 3}])
@pytest.mark.parametrize("step", [0, 70, len(SAMPLE_ORDER) - 1])
def test_its_lines_are_a_run_of_the_whole_plans(client, sample, view, step):
    screen, _ = first_screen(client, sample, {"step": step}, view, above=200)
    run, whole = screen["plan"], whole_plan(client, sample, **view)
    first = whole["lines"].index(run["lines"][screen["line"]]) - screen["line"]
    stop = first + len(run["lines"])
    assert run["lines"] == whole["lines"][first:stop] != whole["lines"]
    assert (screen["starts"], screen["ends"]) == (first == 0, stop == len(whole["lines"]))
    assert step in steps_of(run["lines"][screen["line"]])
    cells = [cell for line in run["lines"] for cell in line["cells"]]
    assert (cells[0]["part"][0], cells[-1]["part"][1]) == (0, 1)
    assert run["steps"] == whole["steps"][screen["first_step"] : cells[-1]["step"] + 1]
    assert (screen["first_step"], screen["step_count"]) == (cells[0]["step"], len(SAMPLE_ORDER))
    assert all(whole["bars"][cell["measure"]] in run["bars"] for cell in cells)
    partial = dict.fromkeys(("lines", "steps", "bars", "shared"))
    assert run | partial == whole | partial


def test_the_pictures_in_view_come_with_it(client, sample):
    screen, pictures = first_screen(client, sample)
    plan = screen["plan"]
    heights = [line["height"] for line in plan["lines"]]
    assert (screen["line"], list(pictures)) == (0, [line["key"] for line in plan["lines"][: len(pictures)]])
    assert sum(heights[: len(pictures)]) <= SCREEN["height"] < sum(heights[: len(pictures) + 1])
    assert all(client.get(f"{plan['pictures']}&line={key}").data == png for key, png in pictures.items())
    assert len(first_screen(client, sample, partly=1)[1]) == len(pictures) + 1
    assert first_screen(client, sample, background=1) == (screen, pictures)


def test_lines_above_the_place_are_in_view_if_they_fit(client, sample):
    screen, pictures = first_screen(client, sample, {"step": 70})
    before, own = screen["plan"]["lines"][screen["line"] - 1 : screen["line"] + 1]
    assert next(iter(pictures)) == own["key"]
    _, pictures = first_screen(client, sample, {"step": 70}, above=before["height"])
    assert list(pictures)[:2] == [before["key"], own["key"]]


def test_a_place_is_found_however_it_is_named(client, sample):
    bars = whole_plan(client, sample)["bars"]
    page, x, y = bars[5]["place"]
    second_time = SAMPLE_ORDER.index(5, 6)
    for at, step in [
        ({"measure": 5}, 5),
        ({"measure": 5, "time": 2}, second_time),
        ({"measure": 5, "time": 9}, 5),
        ({"place": [page, x + 0.01, y], "time": 2, "page": None, "byHand": True}, second_time),
        ({"place": [99, x, y]}, 0),
        ({"page": 1}, SAMPLE_ORDER.index(next(bar["index"] for bar in bars if bar["page"] == 1))),
        ({"step": 9999}, len(SAMPLE_ORDER) - 1),
    ]:
        assert first_screen(client, sample, at)[0]["step"] == step, at


@pytest.mark.parametrize("view", [{"view": "pages"}, {"written": True}])
def test_a_view_that_the_order_jumps_about_in_comes_whole(client, sample, view):
    screen, pictures = first_screen(client, sample, {"measure": 60}, view)
    assert screen["plan"] == whole_plan(client, sample, **view)
    line = screen["plan"]["lines"][screen["line"]]
    assert 60 in [cell["measure"] for cell in line["cells"]] and line["key"] in pictures


@pytest.mark.parametrize("argument", [{"at": "{"}, {"at": '{"step": -1}'}, {"above": "tall"}])
def test_a_bad_place_is_refused_in_words(client, sample, argument):
    refused = client.get(address(sample, "screen"), query_string={"request": json.dumps(SCREEN)} | argument)
    assert refused.status_code == 400 and " is not " in refused.json["error"]


def test_kept_bars_begin_and_end_a_line(client, sample):
    plan = whole_plan(client, sample)
    one, other = [[cell["measure"] for cell in line["cells"]] for line in plan["lines"] if line["cells"]][
        1:4:2
    ]
    first, last = one[1], other[-2]
    kept = whole_plan(client, sample, kept=[plan["bars"][at]["place"] for at in (first, last)])
    music = [line["cells"] for line in kept["lines"] if line["cells"]]
    assert first in [cells[0]["measure"] for cells in music]
    assert last in [cells[-1]["measure"] for cells in music]
