"""Each kind of correction, made with a finger and then seen in the reflowed view."""

from itertools import pairwise
from pathlib import Path

import pytest
from playwright.sync_api import expect

from engine.layout_file import read_layout, write_layout
from engine.prepare import prepare
from stand.library import CORRECTIONS
from tests.support.correcting import Desk, Reflowed
from tests.support.pages import engrave

STUDY = r"""
\paper { paper-height = 170\mm indent = 0 ragged-right = ##f system-system-spacing.padding = 5 }
tune = { e'4 g' c''2 | d''4 c'' b' a' | g'4 a' b'2 | c''1 \break }
bass = { c2 e | f2 d | g2 g, | c1 }
word = { s1 s1 -\tweak staff-padding 4 _\markup \italic "dolce" }
\new PianoStaff <<
  \new Staff { \tune \tune \tune \bar "|." }
  \new Staff << { \clef bass \bass \bass \bass } \word >>
>>
"""
WRITTEN = list(range(12))


@pytest.fixture(scope="module")
def prepared(tmp_path_factory) -> Path:
    folder = tmp_path_factory.mktemp("study") / "score"
    prepare([engrave(STUDY)], folder, workers=1)
    return folder


@pytest.fixture
def entry(server, prepared) -> str:
    return server.library.adopt([engrave(STUDY)], prepared).id


@pytest.fixture
def desk(open_page, entry, prepared) -> Desk:
    return Desk(open_page(f"/correct/{entry}"), read_layout(prepared).pages[0])


@pytest.fixture
def reflowed(open_page, entry, server) -> Reflowed:
    return Reflowed(open_page(None), entry, lambda: server.library.revision(entry, CORRECTIONS))


def test_bar_lines(desk, reflowed):
    desk.tap(1)
    desk.press("Add here")
    desk.tap(1, along=0.45)
    desk.press("Break after")
    assert reflowed.measures() == list(range(13))
    before = reflowed.pictures()[0]

    desk.drag("Move the bar line", 30, 0)
    expect(desk.hint).to_have_text("Bar line moved")
    assert reflowed.pictures()[0] != before

    for measure in (1, 5):
        desk.tap(measure, along=0.8)
        desk.press("Delete")
    assert reflowed.measures() == list(range(11))


def test_systems(desk, reflowed):
    desk.tap(5)
    desk.press("Remove")
    assert reflowed.measures() == list(range(8))
    desk.press("Find it here")
    desk.tap(5)
    desk.press("Split below staff 1")
    assert reflowed.measures() == list(range(16))
    desk.tap(5)
    desk.press("Join with next")
    desk.tap(9)
    desk.press("Remove")
    desk.press("Draw round it")
    desk.draw_round(2)
    assert reflowed.measures() == WRITTEN


def test_the_cut_between_two_systems(desk, reflowed):
    """Cut just under the first system, and the word below it goes with the second."""
    before = reflowed.pictures()
    desk.tap_below(0, spaces=2)
    desk.press("Cut here")
    desk.drag("Move the cut", 0, -10)
    expect(desk.hint).to_have_text("Cut moved")
    assert reflowed.pictures() != before
    desk.press("Automatic")
    assert reflowed.pictures() == before


def test_line_breaks_clefs_and_keys(desk, reflowed):
    usual = reflowed.lines()[0][-1]
    desk.tap(usual)
    desk.press("Never break")
    assert reflowed.lines()[0][-1] != usual
    desk.tap(0)
    desk.press("Break after")
    assert reflowed.lines()[0] == [0]

    # The second line now starts in mid-system, so its header says what is thought to be in force.
    headers = [reflowed.pictures()[1]]
    for label, value in (("Clef, staff 1", "Alto"), ("Key", "3♭ (E♭ / Cm)")):
        desk.tap(1)
        desk.choose(label, value)
        headers.append(reflowed.pictures()[1])
    assert len(set(headers)) == 3


def test_repeats_endings_and_jumps(desk, reflowed):
    for measure, name in ((1, "Starts"), (3, "Ends"), (5, "Segno"), (6, "To Coda"), (10, "Coda")):
        desk.tap(measure)
        desk.press(name)
    for measure, label, value in ((3, "Ending", "1."), (4, "Ending", "2."), (9, "Jump", "D.S. al Coda")):
        desk.tap(measure)
        desk.choose(label, value)
    order = [0, 1, 2, 3, 1, 2, 4, 5, 6, 7, 8, 9, 5, 6, 10, 11]
    assert [look["measure"] for look in reflowed.play()] == order
    expect(desk.page.locator("#order")).to_have_text("Order of play: 1–4, 2–3, 5–10, 6–7, 11–12")


def test_the_clock_follows_lengths_tempos_holds_and_movements(desk, reflowed):
    desk.tap(0)
    desk.fill("Per minute", 240)
    desk.choose("Pick-up or part bar", "2 quarters")
    desk.tap(2)
    desk.choose("Metre", "3/4")
    desk.tap(3)
    desk.fill("Bars of rest", 3)
    desk.tap(4)
    desk.choose("Hold", "2 quarters")
    desk.tap(8)
    desk.press("New movement")
    desk.fill("Title", "Finale")

    looks = reflowed.play()
    assert [look["measure"] for look in looks][:8] == list(range(8))
    quarters = [4 * (after["at"] - look["at"]) for look, after in pairwise(looks[1:7])]
    assert quarters == pytest.approx([4, 3, 9, 5, 3], abs=0.3)
    expect(reflowed.stand.prompt).to_have_text("Press the pedal to start")
    expect(reflowed.stand.panel("Go to").get_by_role("button", name="Finale")).to_be_visible()


def test_a_correction_can_be_undone_and_outlasts_preparing_again(desk, reflowed, server, entry):
    desk.tap(3)
    desk.press("Ends")
    desk.press("Undo")
    assert server.library.read(entry, CORRECTIONS).made == []
    desk.press("Redo")

    old = server.library.folder(entry)
    assert desk.page.request.post(f"/api/scores/{entry}/preparation").ok
    while server.library.folder(entry) == old:
        assert server.library.entry(entry).error is None
        desk.page.wait_for_timeout(100)
    assert reflowed.measures()[:8] == [0, 1, 2, 3] * 2
    desk.page.reload()
    desk.settle()
    desk.press("Undo")
    assert reflowed.measures() == WRITTEN


def test_doubtful_places_come_first(open_page, server, entry):
    folder = server.library.folder(entry)
    layout = read_layout(folder)
    for system in layout.systems():
        system.doubts = []
    for index, measure in enumerate(layout.measures()):
        measure.doubts = ["the notes do not fill this bar"] if index == 2 else []
    layout.pages[0].systems[2].doubts = ["a bar line may be missed"]
    write_layout(folder, layout)
    server.library.update(entry, CORRECTIONS, lambda old: old)  # so that the layout is read again

    desk = Desk(open_page(f"/correct/{entry}"), layout.pages[0])
    sheet, count = desk.page.locator("#sheet header"), desk.page.locator("#next-doubt")
    expect(sheet).to_contain_text("Bar 9A bar line may be missed")
    expect(count).to_contain_text("1 of 2")
    desk.press("Looks right")
    expect(sheet).to_contain_text("Bar 3The notes do not fill this bar")
    desk.press("Looks right")
    expect(count).to_be_hidden()
    desk.page.get_by_role("link", name="Done").tap()
    expect(desk.page.locator(".place")).to_have_text("Bar 3")
