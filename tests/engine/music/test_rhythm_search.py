"""The reading of a bar's rhythm, from symbols that are right, doubtful or wrong."""

from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.music.bar_reader import BarReader
from engine.music.model import QUARTER, BarNotes
from engine.music.rhythm_costs import BarContext
from engine.music.rhythm_search import search
from engine.symbols import VALUES, Symbol
from tests.support.notation import Notated, heard, notate, odds_favouring

FULL = "C5/4 D5/4 E5/4 F5/4"


def middle_bar(piece: Notated) -> BarNotes:
    return piece.read().passages[1].bar


def between_full_bars(bar: str) -> str:
    """Keep a bar away from the ends, where it could be a pick-up. Its first symbol is the fifth."""
    return f"{FULL} | {bar} | {FULL}"


def rhythm(bar: BarNotes) -> list[tuple[F, F]]:
    return [(onset, duration) for onset, _, duration in heard(bar)]


def test_a_second_on_either_side_of_a_stem_is_one_chord():
    [chord, other] = notate("C4,D4,G4/2 D5,E5,G5/2").read().passages[0].bar.chords
    assert [note.midi for note in chord.notes] == [60, 62, 67]
    assert [note.midi for note in other.notes] == [74, 76, 79]


def test_two_voices_share_a_staff():
    bar = notate("E5/2 F5/4 G5/4 & C4/4 D4/2 E4/4").read().passages[0].bar
    assert heard(bar) == [(0, 60, 1), (0, 76, 2), (1, 62, 2), (2, 77, 1), (3, 64, 1), (3, 79, 1)]
    assert {chord.stem: chord.voice for chord in bar.chords} == {"up": 0, "down": 1}
    assert bar.flag is None


def test_a_voice_moved_aside_still_sounds_with_the_other():
    piece = notate("C5/2 C5/2 & B4/2 G4/4 A4/4")
    left, top, right, bottom = piece.symbols[2].area
    piece.symbols[2].area = (left + 1.2, top, right + 1.2, bottom)
    assert heard(piece.read().passages[0].bar)[:2] == [(0, 71, 2), (0, 72, 2)]


def test_a_head_with_two_stems_belongs_to_two_voices():
    piece = notate("C5/4 E5/4 F5/4 G5/4 & s/4 G4/4 A4/4 B4/4")
    left, top, _, _ = piece.symbols[0].area
    piece.symbols.append(Symbol("stem", 0, 0, (left, top + 0.6, left + 0.1, top + 4), 0.95))
    assert heard(piece.read().passages[0].bar)[:2] == [(0, 72, 1), (0, 72, 1)]


def test_a_beam_carries_its_voice_across_staves():
    bar = notate("C3/8[x G3/8x E4/8 G4/8] C5/2", "s/2 C3/2").read().passages[0].bar
    beamed = [chord for chord in bar.chords if chord.value == 0.5]
    assert [chord.staff for chord in beamed] == [1, 1, 0, 0]
    assert [chord.onset for chord in beamed] == [k * QUARTER // 2 for k in range(4)]
    assert len({chord.voice for chord in beamed}) == 1


def test_the_metre_recovers_a_missed_dot():
    piece = notate(between_full_bars("C5/4. D5/8 E5/2"))
    piece.odds(4).dots = [0.95, 0.049, 0.001]
    assert rhythm(middle_bar(piece)) == [(0, F(3, 2)), (F(3, 2), F(1, 2)), (2, 2)]


def test_the_other_hand_tells_which_note_was_misread():
    piece = notate(between_full_bars("C5/4 D5/4 E5/4 F5/4"), "C3/1 | C3/2 D3/2 | C3/1")
    piece.odds(4).value = odds_favouring(VALUES, 1.0, 0.3)
    piece.odds(5).value = [0, 0, 0, 0.1, 0.9, 0, 0, 0]
    piece.odds(6).dots = [0.6, 0.4, 0]  # alone, this would be the cheaper way to fill the bar
    assert [duration for _, midi, duration in heard(middle_bar(piece)) if midi > 60] == [1, 1, 1, 1]


@pytest.mark.parametrize("mark", "tu")
def test_triplets_are_found_with_or_without_their_number(mark):
    bar = middle_bar(notate(between_full_bars(f"C5/4 C5/8{mark}[ D5/8{mark} E5/8{mark}] F5/8[ G5/8] A5/4")))
    assert [d for _, d in rhythm(bar)] == [1, F(1, 3), F(1, 3), F(1, 3), F(1, 2), F(1, 2), 1]
    assert bar.flag is None


def test_a_whole_bar_of_triplets_in_both_hands_needs_no_number():
    run = " ".join(["C5/16u[ D5/16u E5/16u]"] * 8)
    bar = middle_bar(notate(between_full_bars(run), f"C3/1 | {run.replace('5', '3')} | C3/1"))
    assert {duration for _, duration in rhythm(bar)} == {F(1, 6)}


def test_pairs_in_compound_time_are_duplets():
    piece = notate("C5/2. | C5/8[ D5/8] E5/8[ F5/8] | C5/2.", metre=(6, 8))
    assert rhythm(middle_bar(piece)) == [(F(3 * k, 4), F(3, 4)) for k in range(4)]


def test_threes_in_compound_time_are_not_triplets():
    bar = notate("C5/8[ D5/8 E5/8] F5/8[ G5/8 A5/8]", metre=(6, 8)).read().passages[0].bar
    assert {duration for _, duration in rhythm(bar)} == {F(1, 2)}


def test_five_under_one_beam_may_be_a_quintuplet():
    bar = middle_bar(notate(between_full_bars("C5/16[ D5/16 E5/16 F5/16 G5/16] C5/4 C5/2")))
    assert [d for _, d in rhythm(bar)] == [F(1, 5)] * 5 + [1, 2]


def test_a_faint_symbol_is_used_only_when_the_bar_needs_it():
    needed = notate(between_full_bars(FULL))
    needed.symbols[5].score = 0.2
    assert len(heard(middle_bar(needed))) == 4
    needless = notate(between_full_bars("C5/4 D5/4 G5/4 E5/4 F5/4"))
    needless.symbols[6].score = 0.7  # a fingering, say
    assert [midi for _, midi, _ in heard(middle_bar(needless))] == [72, 74, 76, 77]


def test_a_grace_note_takes_no_time():
    bar = middle_bar(notate(between_full_bars("C5/2 E5/8g D5/2")))
    assert [(c.onset, c.duration) for c in bar.chords] == [(0, 6720), (6720, 0), (6720, 6720)]


def test_a_whole_rest_fills_a_bar_of_any_length():
    bar = notate("r/1", "C3/4 D3/4 E3/4", metre=(3, 4)).read().passages[0].bar
    assert [chord.duration for chord in bar.chords if not chord.notes] == [3 * QUARTER]
    assert bar.flag is None


@pytest.mark.parametrize("broken", ["C5/4 D5/8 E5/16", "C5/2 D5/2 E5/2 F5/32"])
def test_a_bar_that_cannot_add_up_is_flagged_and_the_error_stays_inside(broken):
    piece = notate(between_full_bars(broken))
    for index in range(len(piece.symbols)):
        piece.odds(index).value = [round(p) for p in piece.odds(index).value]
        piece.odds(index).dots = [1, 0, 0]
    before, bar, after = (passage.bar for passage in piece.read().passages)
    assert bar.flag
    assert piece.measures[1].length == 4
    assert (before.flag, after.flag) == (None, None)
    assert heard(before) == heard(after)


def test_after_a_missed_rest_notes_still_line_up_with_the_other_hand():
    bar = middle_bar(notate(between_full_bars("C5/4 s/4 E5/4 F5/4"), "C3/1 | C3/2 D3/2 | C3/1"))
    assert [onset for onset, midi, _ in heard(bar) if midi > 60] == [0, 2, 3]
    assert bar.flag


RHYTHMS = ["C5/4", "r/4", "C5/8[ D5/8]", "C5/8.[ D5/16]", "C5/8t[ D5/8t E5/8t]", "r/8 E5/8", "C5,E5/4"]
voices = st.lists(st.sampled_from(RHYTHMS), min_size=3, max_size=3).map(" ".join)


def misread(upper: str, lower: str, random) -> Notated:
    piece = notate(upper, lower, metre=(3, 4), clefs=["G2", "G2"])
    for index in range(len(piece.symbols)):
        if random.random() < 0.25:
            piece.odds(index).value = odds_favouring(VALUES, random.choice(VALUES), 0.3)
            piece.odds(index).dots = odds_favouring((0, 1, 2), random.randrange(3), 0.3)
            piece.symbols[index].score = random.random()
    return piece


@settings(max_examples=40)
@given(voices, voices, st.randoms(use_true_random=False))
def test_whatever_the_symbols_no_voice_overlaps_itself_or_leaves_its_bar(upper, lower, random):
    bar = misread(upper, lower, random).read().passages[0].bar
    ends: dict[int, int] = {}
    for chord in bar.chords:
        assert ends.get(chord.voice, 0) <= chord.onset <= chord.end <= bar.length
        ends[chord.voice] = chord.end


@settings(max_examples=25)
@given(voices, voices, st.randoms(use_true_random=False))
def test_a_search_that_calls_itself_exact_cannot_be_bettered(upper, lower, random):
    piece = misread(upper, lower, random)
    for events in BarReader(piece.measures[0], piece.symbols).groups:
        usual, wide = (
            search(events, BarContext(3 * QUARTER)),
            search(events, BarContext(3 * QUARTER), max_states=400),
        )
        assert not usual.exact or usual.cost == pytest.approx(wide.cost)
