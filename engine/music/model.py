"""The data model of the notes: bars, chords and notes. Times are in ticks, positions in system units."""

from msgspec import Struct

from engine.layout import Box, Metre

QUARTER = 3360  # ticks: whole for dotted 64ths and for tuplets of 3, 5 and 7
EIGHTH_VALUE = 0.5  # quarter notes: the longest value with a flag or beam
PLAIN_GRID = 105  # ticks: every time outside a tuplet is a multiple of this
MAX_MIDI_NOTE = 127
LETTERS = "CDEFGAB"
SEMITONES = (0, 2, 4, 5, 7, 9, 11)

Ratio = tuple[int, int]  # so many notes in the time of so many
NO_TUPLET: Ratio = (1, 1)  # not in a tuplet
TRIPLET: Ratio = (3, 2)


class Note(Struct):
    """One notehead."""

    staff: int
    step: int  # lines and spaces above the middle line
    area: Box
    accidental: int | None = None  # as printed
    degree: int = 0  # white keys above C0
    alter: int = 0
    tie_start: bool = False
    tie_stop: bool = False

    @property
    def letter(self) -> str:
        return LETTERS[self.degree % 7]

    @property
    def octave(self) -> int:
        return self.degree // 7

    @property
    def midi(self) -> int:
        return min(MAX_MIDI_NOTE, max(0, 12 * (self.octave + 1) + SEMITONES[self.degree % 7] + self.alter))


class Chord(Struct):
    """The notes on one stem, or a rest, which has none."""

    notes: list[Note]
    staff: int
    area: Box
    onset: int
    duration: int  # 0 for a grace note
    value: float  # as written, in quarter notes
    dots: int = 0
    ratio: Ratio = NO_TUPLET
    voice: int = 0  # chords of one voice never overlap within a bar
    stem: str = "none"
    beam: str = "none"

    @property
    def end(self) -> int:
        return self.onset + self.duration

    @property
    def x(self) -> float:
        return (self.area[0] + self.area[2]) / 2


class ClefChange(Struct):
    """A clef that takes over inside a bar."""

    staff: int
    onset: int
    clef: str
    octave: int = 0


class BarNotes(Struct):
    """What sounds in one measure of the layout. Time that no chord covers is silence."""

    length: int
    chords: list[Chord] = []  # by onset; grace notes come before the chord they lead to
    clef_changes: list[ClefChange] = []
    flag: str | None = None  # why the reading is not to be trusted


def metre_ticks(metre: Metre) -> int:
    return QUARTER * 4 * metre[0] // metre[1]


def beat_ticks(metre: Metre | None) -> int:
    """Return the length of a beat, which is dotted in a compound metre."""
    if metre is None:
        return QUARTER
    return QUARTER * 4 // metre[1] * (3 if metre[0] % 3 == 0 and metre[1] >= 8 else 1)
