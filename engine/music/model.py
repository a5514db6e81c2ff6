"""The notes as read: bars of chords. Times are in ticks, places in system units."""

from msgspec import Struct

from engine.layout import Box

QUARTER = 3360  # ticks: whole for dotted 64ths and for tuplets of 3, 5 and 7
PLAIN = 105  # ticks: a time that no tuplet has touched is a multiple of this
LETTERS = "CDEFGAB"
SEMITONES = (0, 2, 4, 5, 7, 9, 11)

Ratio = tuple[int, int]  # so many notes in the time of so many
EVEN: Ratio = (1, 1)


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
        return min(127, max(0, 12 * (self.octave + 1) + SEMITONES[self.degree % 7] + self.alter))


class Chord(Struct):
    """The notes on one stem, or a rest, which has none."""

    notes: list[Note]
    staff: int
    area: Box
    onset: int
    duration: int  # 0 for a grace note
    value: float  # as written, in quarter notes
    dots: int = 0
    ratio: Ratio = EVEN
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


class Bar(Struct):
    """What sounds in one measure of the layout. Time that no chord covers is silence."""

    length: int
    chords: list[Chord] = []  # by onset; grace notes come before the chord they lead to
    clef_changes: list[ClefChange] = []
    flag: str | None = None  # why the reading is not to be trusted
