"""Marks that the network saw beside a note correct its odds for the note itself."""

from fractions import Fraction as F

from engine.layout import Sign
from engine.symbols import Symbol
from tests.support.notation import Notated, heard, notate


def add_mark(
    piece: Notated, index: int, kind: str, across: float, down: float = 0, width: float = 0.8
) -> None:
    """Add a mark so far from the middle of a note."""
    note = piece.symbols[index]
    x, y = note.x + across, (note.area[1] + note.area[3]) / 2 + down
    area = (x - width / 2, y - 0.4, x + width / 2, y + 0.4)
    piece.symbols.append(Symbol(kind, note.staff, note.step - round(2 * down), area, 0.98))


def read(piece: Notated, bar: int = 0) -> list[tuple[F, int, F]]:
    return heard(piece.read().passages[bar].bar)


def test_a_sharp_goes_to_the_note_at_its_height():
    piece = notate("C5/2 D4,F4,A4/2")
    add_mark(piece, 2, "accidentalSharp", -2.4)
    assert [midi for _, midi, _ in read(piece)] == [72, 62, 66, 69]


def test_a_change_of_key_is_no_accidental():
    piece = notate("C5/1 | F5/2 F4/2")
    add_mark(piece, 1, "accidentalFlat", -1.8)
    x = piece.symbols[1].x
    piece.layout.pages[0].systems[0].signs = [Sign("key", 0, x - 2.5, x - 1, "change", key=0)]
    assert [midi for _, midi, _ in read(piece, 1)] == [77, 65]


def test_a_dot_lengthens_a_second_voice_but_a_staccato_does_not():
    piece = notate("E5/4 F5/4 G5/4 & A4/2 s/4", metre=(3, 4))
    piece.odds(3).dots = [1, 0, 0]
    add_mark(piece, 0, "augmentationDot", 0, -1)
    add_mark(piece, 3, "augmentationDot", 1.8)
    assert read(piece) == [(0, 69, 3), (0, 76, 1), (1, 77, 1), (2, 79, 1)]


def test_a_number_tells_which_three_are_the_triplet():
    piece = notate("C5/4 D5/4 E5/4 F5/4 G5/4")
    add_mark(piece, 3, "tuplet3", 0, -4)
    assert [duration for _, _, duration in read(piece)] == [1, 1, F(2, 3), F(2, 3), F(2, 3)]


def test_a_fingering_taken_for_a_number_changes_nothing():
    piece = notate("C5/8[ D5/8 E5/8 F5/8] G5/2")
    add_mark(piece, 1, "tuplet3", 0, -4)
    assert [duration for _, _, duration in read(piece)] == [F(1, 2)] * 4 + [2]


def test_a_curve_ties_a_note_to_the_same_pitch():
    piece = notate("F#4/1 | F4/1")
    add_mark(piece, 0, "tie", 2.6, 1, width=4)
    assert read(piece, 1) == [(0, 66, 4)]


def test_two_notes_of_a_tremolo_share_their_length():
    piece = notate("C5/2 E5/2", "C3/2 G3/2")
    for index in (2, 3):
        piece.odds(index).value = [0, 1, 0, 0, 0, 0, 0, 0]
    add_mark(piece, 2, "beam", 2, 2, width=2)
    assert [(onset, duration) for onset, midi, duration in read(piece) if midi < 60] == [(0, 2), (2, 2)]
