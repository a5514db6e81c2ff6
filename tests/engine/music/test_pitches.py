import pytest

from engine.layout import Sign
from engine.symbols import Symbol
from tests.support.notation import Notated, heard, notate


def pitches(piece: Notated) -> list[list[int]]:
    return [[midi for _, midi, _ in heard(passage.bar)] for passage in piece.read().passages]


@pytest.mark.parametrize(
    ("clef", "octave", "midi"), [("G2", 0, 71), ("G2", -1, 59), ("F4", 0, 50), ("C3", 0, 60), ("C1", 0, 67)]
)
def test_the_clef_names_the_middle_line(clef, octave, midi):
    piece = notate("B4/1")
    piece.measures[0].clefs, piece.measures[0].octaves = [clef], [octave]
    assert pitches(piece) == [[midi]]


def test_the_key_holds_in_every_octave():
    assert pitches(notate("F4/4 F5/4 C5/4 G4/4", key=2)) == [[66, 78, 73, 67]]
    assert pitches(notate("B4/4 E4/4 A4/4 D5/4", key=-3)) == [[70, 63, 68, 74]]


def test_an_accidental_holds_for_its_line_until_the_bar_ends():
    piece = notate("F#4/4 F4/4 F5/4 Fn4/4 | G##4/4 G4/4 Bbb4/4 B4/4 | G4/1")
    assert pitches(piece) == [[66, 66, 77, 65], [69, 69, 69, 69], [67]]


def test_a_tie_carries_an_accidental_over_the_bar_line_for_one_note():
    piece = notate("C5/2 F#4/2~ | F4/2 F4/2")
    assert pitches(piece) == [[72, 66], [66, 65]]
    first, second = (passage.bar.chords for passage in piece.read().passages)
    assert first[1].notes[0].tie_start and second[0].notes[0].tie_stop


def test_a_slur_to_another_pitch_is_no_tie():
    chords = notate("C5/2~ D5/2").read().passages[0].bar.chords
    assert not any(note.tie_start or note.tie_stop for chord in chords for note in chord.notes)


def test_a_blurred_accidental_is_the_one_that_changes_something():
    piece = notate("Fn4/1", key=1)
    piece.odds(0).accidental = [0.02, 0, 0, 0.43, 0.55, 0]
    assert pitches(piece) == [[65]]
    assert piece.read().passages[0].bar.flag == "a pitch is unclear"


def test_a_clef_in_mid_bar_changes_the_notes_after_it():
    piece = notate("B4/2 B4/2")
    x = piece.symbols[1].x
    piece.layout.pages[0].systems[0].signs = [Sign("clef", 0, x - 3, x - 1, "change", clef="F4")]
    assert pitches(piece) == [[71, 50]]


@pytest.mark.parametrize(("side", "shifted"), [(9, 84), (-9, 60)])
def test_an_octave_line_moves_only_the_notes_under_it(side, shifted):
    piece = notate("C5/2 C5/2 | C5/2 C5/2")
    start, stop = piece.symbols[1].x, piece.symbols[2].x
    piece.symbols.append(Symbol("octaveLine", 0, side, (start, -3, stop + 1, -2.8), 0.9))
    assert pitches(piece) == [[72, shifted], [shifted, 72]]


def test_an_octave_line_seen_in_pieces_and_from_two_staves_is_one_line():
    piece = notate("C5/4 C5/4 C5/4 C5/4", "C3/4 C3/4 C3/4 C3/4")
    first, _, third, _ = (symbol.x for symbol in piece.symbols[:4])
    for left, right in ((first, first + 2), (third - 2, third + 1)):
        piece.symbols.append(Symbol("octaveLine", 1, 10, (left, 8.9, right, 9.1), 0.9))
    piece.symbols.append(Symbol("octaveLine", 0, -14, (first, 8.9, third, 9.1), 0.6))
    assert pitches(piece) == [[60, 72, 60, 72, 60, 72, 48, 72]]
