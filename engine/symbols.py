"""The data model of a system's symbols, with the chance of each reading. Lengths are in system units."""

from msgspec import Struct

from engine.layout import Box

VALUES = (8.0, 4.0, 2.0, 1.0, 0.5, 0.25, 0.125, 0.0625)  # quarter notes, from the breve down
STEMS = ("none", "up", "down")
BEAMS = ("none", "begin", "continue", "end")
ACCIDENTALS = (None, -2, -1, 0, 1, 2)  # semitones; None where nothing is printed


class Odds(Struct, array_like=True):
    """How likely each reading of a notehead or rest is. Each list sums to one."""

    value: list[float]  # over VALUES
    dots: list[float]  # 0, 1 or 2
    stem: list[float]  # over STEMS
    beam: list[float]  # over BEAMS: the place of its chord in a beamed group
    accidental: list[float]  # over ACCIDENTALS: the one printed for this notehead
    grace: float  # small print
    tuplet: float  # under a printed tuplet number or bracket
    tie: float  # a tie leaves it to the right
    step_above: float = 0.0  # that it stands one step higher than `Symbol.step`
    step_below: float = 0.0


class Symbol(Struct, array_like=True):
    """One symbol. Weak ones are kept too, so that the grammar can call on them."""

    kind: str  # a SMuFL name where there is one; else "beam", "tie" or "octaveLine"
    staff: int
    step: int  # lines and spaces above the staff's middle line
    area: Box
    score: float  # above 0.5 it is more likely there than not
    odds: Odds | None = None  # for noteheads and rests

    @property
    def x(self) -> float:
        return (self.area[0] + self.area[2]) / 2
