"""A source that is not the clock moves the marker and turns the music, and is put right by the player."""

from itertools import pairwise
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.pages import SAMPLE_ORDER

USE_SCRIPTED_SOURCE = Path(__file__).with_name("scripted_source.js").read_text("utf-8")


def use_scripted_source(stand) -> None:
    stand.page.evaluate(USE_SCRIPTED_SOURCE)


def report(stand, step: int, status: str = "following") -> dict:
    stand.page.evaluate("([status, step]) => scripted.report(status, step)", [status, step])
    return stand.snapshot()


def last_call(stand) -> dict:
    return stand.page.evaluate("scripted.calls.at(-1)")


def marked_line(snapshot) -> dict:
    [line] = [line for line in snapshot["lines"] if line["key"] == snapshot["key"]]
    return line


@pytest.mark.parametrize("turn", ["Wipe", "Whole screen", "Scroll"])
def test_it_turns_through_the_piece_and_jumps_back(stand, turn):
    stand.set("Turning", turn, None)
    use_scripted_source(stand)
    stand.play()
    stand.wait(10)
    assert stand.snapshot()["step"] == 0, "nothing moves while the source waits"

    snapshots = [report(stand, step) for step in range(100)]
    assert [snapshot["measure"] for snapshot in snapshots] == SAMPLE_ORDER[:100]
    assert all(snapshot["measure"] in marked_line(snapshot)["measures"] for snapshot in snapshots)
    assert marked_line(snapshots[0])["key"] not in [line["key"] for line in snapshots[-1]["lines"]]
    if turn == "Wipe":
        assert all(marked_line(then) in now["lines"] for now, then in pairwise(snapshots))

    assert 2 in marked_line(report(stand, 18))["measures"]
    expect(stand.place).to_have_text("Bar 3 · 2nd time")
    stand.page.evaluate("scripted.end(159)")
    expect(stand.prompt).to_have_text("The end")
    assert stand.page.evaluate("reader.clock.time") == 0


def test_the_pedal_a_tap_and_go_to_reach_it_and_the_clock_takes_over_again(stand):
    stand.go_to(3)
    use_scripted_source(stand)
    assert stand.page.evaluate("scripted.calls") == [
        {"name": "load", "change": "piece", "steps": len(SAMPLE_ORDER)},
        {"name": "correct", "step": 2, "part": 0},
    ]
    stand.play()
    first, second, third = [line for line in report(stand, 2, "lost")["lines"] if line["measures"]][:3]
    stand.wait(10)
    assert stand.snapshot()["step"] == 2, "the screen holds while the source is lost"

    stand.pedal()
    assert last_call(stand) == {"name": "pedal", "direction": 1}
    assert stand.snapshot()["measure"] == second["measures"][0]
    stand.pedal("PageUp")
    assert last_call(stand) == {"name": "pedal", "direction": -1}
    assert stand.snapshot()["measure"] == first["measures"][0]

    stand.show_controls()
    stand.page.touchscreen.tap(410, (third["top"] + third["bottom"]) / 2)
    assert stand.snapshot()["measure"] in third["measures"]
    assert last_call(stand) == {"name": "correct", "step": stand.snapshot()["step"], "part": 0}
    stand.go_to(20)
    assert last_call(stand) == {"name": "jumpTo", "step": SAMPLE_ORDER.index(19), "part": 0}

    stand.page.evaluate("reader.player.setSource(reader.clockSource)")
    assert stand.page.evaluate("scripted.status") == "stopped"
    stand.play()
    stand.wait(3.1)
    expect(stand.place).to_have_text("Bar 21")


def test_it_may_move_and_start_by_itself(stand):
    use_scripted_source(stand)
    report(stand, SAMPLE_ORDER.index(40), "stopped")
    expect(stand.place).to_have_text("Bar 41")
    stand.wait_until_idle()
    assert 40 in marked_line(stand.snapshot())["measures"]
    report(stand, 5)
    expect(stand.place).to_have_text("Bar 6")
    stand.use("Pause")
    assert stand.page.evaluate("scripted.status") == "stopped"


def test_after_each_jump_the_old_screen_stays_until_the_new_one_is_whole(stand):
    stand.relayout("View", "Size", 64)  # so that the place is many screens from either end
    use_scripted_source(stand)
    stand.play()
    for _ in range(2):  # the same place again, as in practice
        before = stand.snapshot()
        during = stand.page.evaluate("scripted.report('following', 70), snapshot()")
        assert during["lines"] == before["lines"]
        assert stand.snapshot()["step"] == 70
        pictures = stand.page.locator(".line:visible img")
        assert pictures.evaluate_all("all => all.every((it) => it.naturalWidth)")
        stand.page.evaluate("for (let step = 71; step < 160; step++) scripted.report('following', step)")
        stand.wait(1)
