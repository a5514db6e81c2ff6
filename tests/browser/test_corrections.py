"""Each kind of correction, made with a finger and then seen in the reflowed view."""

from itertools import pairwise
from pathlib import Path

import pytest
from playwright.sync_api import expect

from engine.layout_file import read_layout, write_layout
from engine.prepare import prepare
from stand.library import CORRECTIONS
from tests.support.correcting import CorrectionDriver, ReflowedView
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
def editor(open_page, entry, prepared) -> CorrectionDriver:
    return CorrectionDriver(open_page(f"/correct/{entry}"), read_layout(prepared).pages[0])


@pytest.fixture
def reflowed(open_page, entry, server) -> ReflowedView:
    return ReflowedView(open_page(None), entry, lambda: server.library.revision(entry, CORRECTIONS))


def test_bar_lines(editor, reflowed):
    editor.tap(1)
    editor.press("Add here")
    editor.tap(1, along=0.45)
    editor.press("Break after")
    assert reflowed.measures() == list(range(13))
    before = reflowed.pictures()[0]

    editor.drag("Move the bar line", 30, 0)
    expect(editor.hint).to_have_text("Bar line moved")
    assert reflowed.pictures()[0] != before

    for measure in (1, 5):
        editor.tap(measure, along=0.8)
        editor.press("Delete")
    assert reflowed.measures() == list(range(11))


def test_systems(editor, reflowed):
    editor.tap(5)
    editor.press("Remove")
    assert reflowed.measures() == list(range(8))
    editor.press("Find it here")
    editor.tap(5)
    editor.press("Split below staff 1")
    assert reflowed.measures() == list(range(16))
    editor.tap(5)
    editor.press("Join with next")
    editor.tap(9)
    editor.press("Remove")
    editor.press("Draw round it")
    editor.draw_round(2)
    assert reflowed.measures() == WRITTEN


def test_the_cut_between_two_systems(editor, reflowed):
    """Cut just under the first system, and the word below it goes with the second."""
    before = reflowed.pictures()
    editor.tap_below(0, spaces=2)
    editor.press("Cut here")
    editor.drag("Move the cut", 0, -10)
    expect(editor.hint).to_have_text("Cut moved")
    assert reflowed.pictures() != before
    editor.press("Automatic")
    assert reflowed.pictures() == before


def test_line_breaks_clefs_and_keys(editor, reflowed):
    usual = reflowed.lines()[0][-1]
    editor.tap(usual)
    editor.press("Never break")
    assert reflowed.lines()[0][-1] != usual
    editor.tap(0)
    editor.press("Break after")
    assert reflowed.lines()[0] == [0]

    # The second line now starts in mid-system, so its header says what is thought to be in force.
    headers = [reflowed.pictures()[1]]
    for label, value in (("Clef, staff 1", "Alto"), ("Key", "3♭ (E♭ / Cm)")):
        editor.tap(1)
        editor.choose(label, value)
        headers.append(reflowed.pictures()[1])
    assert len(set(headers)) == 3


def test_repeats_endings_and_jumps(editor, reflowed):
    for measure, name in ((1, "Starts"), (3, "Ends"), (5, "Segno"), (6, "To Coda"), (10, "Coda")):
        editor.tap(measure)
        editor.press(name)
    for measure, label, value in ((3, "Ending", "1."), (4, "Ending", "2."), (9, "Jump", "D.S. al Coda")):
        editor.tap(measure)
        editor.choose(label, value)
    order = [0, 1, 2, 3, 1, 2, 4, 5, 6, 7, 8, 9, 5, 6, 10, 11]
    assert [snapshot["measure"] for snapshot in reflowed.play()] == order
    expect(editor.page.locator("#order")).to_have_text("Order of play: 1–4, 2–3, 5–10, 6–7, 11–12")


def test_the_clock_follows_lengths_tempos_holds_and_movements(editor, reflowed):
    editor.tap(0)
    editor.fill("Per minute", 240)
    editor.choose("Pick-up or part bar", "2 quarters")
    editor.tap(2)
    editor.choose("Metre", "3/4")
    editor.tap(3)
    editor.fill("Bars of rest", 3)
    editor.tap(4)
    editor.choose("Hold", "2 quarters")
    editor.tap(8)
    editor.press("New movement")
    editor.fill("Title", "Finale")

    snapshots = reflowed.play()
    assert [snapshot["measure"] for snapshot in snapshots][:8] == list(range(8))
    quarters = [4 * (after["at"] - snapshot["at"]) for snapshot, after in pairwise(snapshots[1:7])]
    assert quarters == pytest.approx([4, 3, 9, 5, 3], abs=0.3)
    expect(reflowed.stand.prompt).to_have_text("Press the pedal to start")
    expect(reflowed.stand.panel("Go to").get_by_role("button", name="Finale")).to_be_visible()


def test_a_correction_can_be_undone_and_outlasts_preparing_again(editor, reflowed, server, entry):
    editor.tap(3)
    editor.press("Ends")
    editor.press("Undo")
    assert server.library.read(entry, CORRECTIONS).made == []
    editor.press("Redo")

    old = server.library.folder(entry)
    assert editor.page.request.post(f"/api/scores/{entry}/preparation").ok
    while server.library.folder(entry) == old:
        assert server.library.entry(entry).error is None
        editor.page.wait_for_timeout(100)
    assert reflowed.measures()[:8] == [0, 1, 2, 3] * 2
    editor.page.reload()
    editor.wait_until_idle()
    editor.press("Undo")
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

    editor = CorrectionDriver(open_page(f"/correct/{entry}"), layout.pages[0])
    heading, count = editor.page.locator("#panel header"), editor.page.locator("#next-doubt")
    expect(heading).to_contain_text("Bar 9A bar line may be missed")
    expect(count).to_contain_text("1 of 2")
    editor.press("Looks right")
    expect(heading).to_contain_text("Bar 3The notes do not fill this bar")
    editor.press("Looks right")
    expect(count).to_be_hidden()
    editor.page.get_by_role("link", name="Done").tap()
    expect(editor.page.locator(".place")).to_have_text("Bar 3")
