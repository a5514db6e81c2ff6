"""The sample plays 160 bars of three quarter notes."""

import pytest

from engine.layout import Tempo
from stand.library import Excerpt, excerpts
from stand.library.places import place_of
from stand.library.practice import PRACTICE, Practice
from stand.sets.concert_check import check
from stand.sets.model import Item
from stand.sets.schedule import schedule
from tests.support.library_contents import add_picture, make_set
from tests.support.reading import correct_measure

A_BAR_A_SECOND = Tempo(180)


@pytest.fixture
def slot(library, sample):
    def timed(entry=sample.id, **choices):
        return schedule(library, make_set(library, Item("a", entry=entry, **choices))).slots[0]

    return timed


def test_each_item_has_its_own_tempo_repeats_and_cuts(library, sample, slot):
    score = library.score(sample.id)
    assert slot(tempo=A_BAR_A_SECOND).seconds == 160
    assert slot(tempo=Tempo(30, beat=3)).seconds == 320
    assert slot(tempo=A_BAR_A_SECOND, repeats=False).seconds == 96
    assert slot(tempo=A_BAR_A_SECOND, repeats_off=[place_of(score.layout, 47, "end")]).seconds == 144
    cut = slot(tempo=A_BAR_A_SECOND, cuts=[excerpts.passage(score, 0, 3, 6)])
    assert (cut.seconds, [moment.measure for moment in cut.moments[:3]]) == (148, [0, 1, 6])


def test_a_movement_or_a_page_plays_alone(library, sample, slot):
    page = library.add_excerpt(sample.id, "The first", Excerpt(0, 0))
    assert slot(page.id, tempo=A_BAR_A_SECOND).seconds == 64
    correct_measure(library, sample.id, 16, movement="Second")
    score = library.score(sample.id)
    part = excerpts.of_measures(score, excerpts.movement(score, 0).measures)
    first = library.add_excerpt(sample.id, "First", part)
    assert {moment.measure for moment in slot(first.id).moments} == set(range(16))


def test_the_pace_that_the_player_gave_a_score_counts(library, sample, slot):
    layout = library.score(sample.id).layout

    def practise(**fields):
        library.update(sample.id, PRACTICE, lambda _: Practice(A_BAR_A_SECOND, **fields))
        return slot().seconds

    assert practise() == 160
    assert practise(metre=(3, 8)) == 80
    timing = [(place_of(layout, 40), 2, 11.0)]  # the time through that was not timed takes it too
    assert practise(timing=timing, follow_timing=False) == 160
    assert practise(timing=timing) == 180
    assert slot(tempo=Tempo(90)).seconds == 320


def test_a_typed_duration_holds_until_the_item_differs(library, sample, slot):
    library.edit(sample.id, seconds=200.0)
    assert slot().seconds == 200
    assert slot(tempo=A_BAR_A_SECOND).seconds == 160
    assert slot(tempo=A_BAR_A_SECOND, seconds=90).seconds == 90


def test_the_running_total_counts_intervals_and_timed_pauses(library, sample, no_decoder):
    items = [
        Item("a", entry=sample.id, tempo=A_BAR_A_SECOND, then="pause", pause=20),
        Item("b", "note", "Thank the tuner"),
        Item("c", "interval", seconds=600, then="attacca"),
        Item("d", entry=add_picture(library, 1).id, then="pause"),
    ]
    timed = schedule(library, make_set(library, *items, limit=720))
    assert [(slot.start, slot.end) for slot in timed.slots] == [(0, 160), (180, 180), (180, 780), (780, 780)]
    assert (timed.total, timed.spare, timed.untimed) == (780, -60, 1)
    assert [(f.kind, f.item) for f in check(library, timed) if f.item != "a"] == [
        ("unprepared", "d"),
        ("time", None),
    ]


def test_the_check_lists_missing_tempos_and_the_doubts_that_will_be_played(library, sample):
    correct_measure(library, sample.id, 0, tempo=None)
    score = library.score(sample.id)
    for each in [*score.layout.systems(), *score.layout.measures()]:
        each.doubts = []
    list(score.layout.measures())[4].doubts = ["a faint bar line"]

    def findings(**choices):
        concert = make_set(library, Item("a", entry=sample.id, **choices))
        return [(f.kind, f.measure, f.text) for f in check(library, schedule(library, concert))]

    assert findings() == [
        ("tempo", 0, "No tempo is set. The clock guesses 100 a minute."),
        ("doubt", 4, "Bar 5: a faint bar line"),
    ]
    assert findings(tempo=A_BAR_A_SECOND, cuts=[excerpts.passage(score, 0, 5, 5)]) == []
