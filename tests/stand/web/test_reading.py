"""What the reading page fetches and saves."""

import io
import json
import shutil

import pytest
from PIL import Image

from stand.library.practice import PRACTICE
from stand.sets.model import Item
from stand.sets.store import get_set
from tests.support.library_contents import make_set
from tests.support.pages import SAMPLE_ORDER
from tests.support.reading import correct_measure

SCREEN = {"width": 820, "height": 1150, "staff_size": 32}


def ask(client, entry, **request):
    return client.get(f"/api/reading/{entry.id}/plan", query_string={"request": json.dumps(SCREEN | request)})


def measures(plan) -> list[int]:
    return [cell["measure"] for line in plan["lines"] for cell in line["cells"]]


def mark(name: str, **fields) -> dict:
    stroke = {"anchor": [0, 0.5, 0.2], "points": [[0.5, 0.2]]}
    return {"id": name, "kind": "pen", "colour": "#c62828", "size": 0.002, "strokes": [stroke]} | fields


def test_a_plan_is_unrolled_unless_asked_otherwise(client, sample):
    assert measures(ask(client, sample).json) == SAMPLE_ORDER
    assert measures(ask(client, sample, repeats=False).json) == [*range(64), *range(32)]
    for request in ({"written": True}, {"view": "pages"}):
        plan = ask(client, sample, **request).json
        assert measures(plan) == list(range(64))
        assert [step["measure"] for step in plan["steps"]] == SAMPLE_ORDER


def test_a_line_is_the_same_after_the_cache_is_deleted(client, sample, library):
    plan = ask(client, sample).json
    line = plan["lines"][2]
    first = client.get(f"{plan['pictures']}&line={line['key']}").data
    assert Image.open(io.BytesIO(first)).size == (line["width"], line["height"])
    shutil.rmtree(library.cache)
    assert client.get(f"{plan['pictures']}&line={line['key']}").data == first


def test_a_line_of_a_score_that_has_changed_is_refused(client, sample, library):
    plan = ask(client, sample).json
    line = next(line for line in plan["lines"] if line["cells"])
    correct_measure(library, sample.id, 1, line_break="force")
    refused = client.get(f"{plan['pictures']}&line={line['key']}")
    assert (refused.status_code, "has changed" in refused.json["error"]) == (409, True)


@pytest.mark.parametrize("request_", [{"width": 5}, {"staff_size": 0}, {"view": "cube"}, {"staves": [7]}])
def test_an_impossible_view_is_refused_in_words(client, sample, request_):
    refused = ask(client, sample, **request_)
    assert refused.status_code == 400
    assert refused.json["error"]


def test_marks_merge_and_a_change_sent_twice_does_no_harm(client, sample):
    address = f"/api/reading/{sample.id}/marks"
    for change in ({"add": [mark("a")]}, {"add": [mark("b")]}, {"erase": ["a"]}, {"add": [mark("a")]}):
        assert client.post(address, json=change).status_code == 204
    assert client.post(address, json={"add": [mark("c", colour="red; x")]}).status_code == 400
    assert [kept["id"] for kept in client.get(address).json] == ["b"]


def test_two_devices_change_different_settings_and_both_last(client, sample, library):
    address = f"/api/reading/{sample.id}/practice"
    client.post(address, json={"tempo": {"per_minute": 90, "beat": 1}})
    client.post(address, json={"metre": [6, 8]})
    for bad in ({"tempo": {"per_minute": 0, "beat": 1}}, {"colour": 1}, {"metre": [0, 4]}):
        assert client.post(address, json=bad).status_code == 400
    practice = library.read(sample.id, PRACTICE)
    assert (practice.tempo.per_minute, practice.metre) == (90, (6, 8))


def test_an_item_s_tempo_is_its_own_and_comes_before_a_learned_timing(client, sample, library):
    concert = make_set(library, Item("a", entry=sample.id), Item("b", entry=sample.id))
    address = f"/api/reading/sets/{concert.id}"
    assert client.post(f"{address}/a", json={"tempo": {"per_minute": 90, "beat": 1}}).status_code == 204
    assert client.post(f"{address}/a", json={"entry": "0" * 12}).status_code == 400
    assert client.post(f"{address}/gone", json={"repeats": False}).status_code == 404
    assert [item.tempo is None for item in get_set(library, concert.id).items] == [False, True]
    assert [item["practice"]["follow_timing"] for item in client.get(address).json["items"]] == [False, True]


def test_a_title_stays_text_and_an_empty_set_says_so(client, sample, library):
    library.edit(sample.id, title="</script><b>Air")
    assert "<b>" not in client.get(f"/read/{sample.id}").text
    assert "this set is empty" in client.get(f"/sets/{make_set(library).id}/play").text
