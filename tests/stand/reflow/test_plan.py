from itertools import groupby, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stand.reflow import Settings, SettingsError, page_view, paint_line, plan_score
from tests.support.drawn import Bar, Sheet, score_of

COUNT = 19
SETTINGS = st.builds(
    Settings,
    width=st.integers(100, 4000),
    height=st.integers(100, 4000),
    staff_size=st.floats(8, 400),
    measures_per_line=st.none() | st.integers(1, 8),
    lines_per_screen=st.none() | st.integers(1, 8),
    source_breaks=st.booleans(),
    staves=st.sampled_from([None, (0,), (1,)]),
    least_lines=st.integers(1, 2),
)
PASSAGES = st.lists(st.tuples(st.integers(0, COUNT - 1), st.integers(1, 8)), min_size=1, max_size=4)
ORDERS = st.none() | PASSAGES.map(lambda runs: [m for a, n in runs for m in range(a, min(COUNT, a + n))])


def lines_of(plan) -> list[list[int]]:
    return [[placed.measure for placed in line.measures] for line in plan.lines if line.measures]


@settings(max_examples=200)
@given(SETTINGS, ORDERS)
def test_every_measure_appears_once_in_order_inside_the_screen(piece, asked, order):
    plan = plan_score(piece, asked, order)
    assert [k for screen in plan.screens for k in screen.lines] == list(range(len(plan.lines)))
    for screen in plan.screens:
        edges = [
            y
            for k, top in zip(screen.lines, screen.tops, strict=True)
            for y in (top, top + plan.lines[k].height)
        ]
        assert [0, *edges, asked.height] == sorted([0, *edges, asked.height])
    for line in plan.lines:
        xs = [0, *(x for placed in line.measures for x in placed.box[::2]), asked.width]
        assert np.diff(xs).min() > -0.25 * line.space - 0.2  # neighbours share a bar line
        assert min(xs) == 0 and max(xs) == asked.width
        assert all(0 <= placed.box[1] < placed.box[3] <= line.height for placed in line.measures)
    placed = [one for line in plan.lines for one in line.measures]
    steps = [
        (key, [one.part for one in parts])
        for key, parts in groupby(placed, lambda one: (one.step, one.measure))
    ]
    assert [key for key, _ in steps] == list(enumerate(order or range(COUNT)))
    for _, parts in steps:
        assert [first for first, _ in parts] + [1] == [0] + [last for _, last in parts]


def test_lines_are_justified_and_mix_systems(piece):
    plan = plan_score(piece, Settings(1640, 2360, 56))
    music = [line for line in plan.lines if line.measures]
    ends = [np.flatnonzero(paint_line(piece, line).min(0) < 128)[-1] for line in music[:-1]]
    assert len(ends) > 1 and np.ptp(ends) < 0.3 * music[0].space
    assert any(len({piece.bars[m].source.index for m in line}) > 1 for line in lines_of(plan))


def test_source_breaks_keep_the_printed_lines(piece):
    plan = plan_score(piece, Settings(1640, 2360, 80, source_breaks=True))
    assert list(map(len, lines_of(plan))) == [6, 5, 2, 4, 2]


@pytest.mark.parametrize("count", [1, 2, 4])
def test_a_fixed_number_of_measures_and_lines(piece, count):
    plan = plan_score(piece, Settings(1640, 2360, measures_per_line=count, lines_per_screen=2))
    assert {len(line) for line in lines_of(plan)[:-1]} == {count}
    assert {sum(plan.lines[k].kind == "music" for k in s.lines) for s in plan.screens[1:-1]} == {2}


def test_a_measure_wider_than_the_screen_is_cut_between_notes(piece):
    plan = plan_score(piece, Settings(700, 2000, 80))
    parts = [placed for line in plan.lines for placed in line.measures if placed.measure == 12]
    assert len(parts) > 1 and {
        line.space for line in plan.lines if line.measures[:1] in [[p] for p in parts]
    } == {20}


def test_a_repeated_passage_is_labelled_once(piece):
    plan = plan_score(piece, Settings(1640, 2360), [0, 1, 2, 3, 0, 1, 2, 3, 4])
    assert [line.label for line in plan.lines if line.label] == ["2nd time"]


def test_the_player_forces_and_forbids_breaks(tmp_path):
    def breaks(flags):
        sheet = Sheet(120, 30)
        sheet.add_system(8, [Bar(flags={"line_break": flags.get(k)}) for k in range(6)])
        return [line[-1] for line in lines_of(plan_score(score_of(tmp_path, sheet), Settings(900, 2000)))]

    assert breaks({}) == [2, 5]
    assert 0 in breaks({0: "force"})
    assert 2 not in breaks({2: "forbid"})


def test_a_line_breaks_where_the_staves_change_and_a_page_with_no_music_is_shown(tmp_path):
    music, preface = Sheet(60, 70), Sheet(60, 70)
    music.add_system(8, [Bar()])
    music.add_system(34, [Bar()], ("G2", "G2", "F4"))
    preface.write("Preface", 20, 20)
    plan = plan_score(score_of(tmp_path, preface, music), Settings(1640, 2360))
    assert [(line.kind, len(line.measures)) for line in plan.lines] == [
        ("page", 0),
        ("music", 1),
        ("music", 1),
    ]


def test_an_original_page_is_cropped_and_turns_between_systems(piece):
    view = page_view(piece, 1)
    assert view.crop[0] > 100 and [one.measure for one in view.measures] == list(range(13, 19))
    assert any(upper[1] < view.half < lower[0] for upper, lower in pairwise(view.bands))


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"width": 50}, "side of the screen"),
        ({"staff_size": float("nan")}, "staff size"),
        ({"measures_per_line": 0}, "from 1 to 32"),
        ({"staves": ()}, "at least one staff"),
        ({"staves": (2,)}, "this score has 2"),
    ],
)
def test_impossible_settings_are_explained(piece, asked, message):
    with pytest.raises(SettingsError, match=message):
        plan_score(piece, Settings(**{"width": 800, "height": 600, **asked}))
