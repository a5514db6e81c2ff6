"""What the reading page asks for and receives. static/reader/types.d.ts mirrors it."""

from typing import Annotated, Literal

from msgspec import Meta, Struct
from msgspec.structs import replace

from engine.layout import Box
from stand.library.places import Place
from stand.reflow import PlacedMeasure, Settings
from stand.reflow.model import SCREEN_SIDES
from stand.sets.played_bars import SharedBar
from stand.timeline import Moment

Side = Annotated[int, Meta(ge=SCREEN_SIDES[0], le=SCREEN_SIDES[1])]
Count = Annotated[int, Meta(ge=0)]

ANY_SCREEN = (SCREEN_SIDES[0], SCREEN_SIDES[0])


class ViewRequest(Struct, frozen=True):
    """A view of a score on one screen. The fields that `Settings` has too mean the same there."""

    width: Side
    height: Side
    view: Literal["reflowed", "pages"] = "reflowed"
    written: bool = False  # each measure once, rather than repeats unrolled
    staff_size: float = 64
    measures_per_line: int | None = None
    lines_per_screen: int | None = None
    source_breaks: bool = False
    staves: tuple[int, ...] | None = None
    least_lines: int = 1
    repeats: bool = True  # these three as in a set's item
    repeats_off: tuple[Place, ...] = ()
    cuts: tuple[tuple[Place, Place], ...] = ()
    follows: str | None = None  # for a part: the main score, whose places those three then name
    kept: tuple[Place, Place] | None = None  # a line starts with the first bar, and one ends with the second

    def settings(self) -> Settings:
        shared = [name for name in Settings.__struct_fields__ if name in self.__struct_fields__]
        return Settings(**{name: getattr(self, name) for name in shared})

    def for_any_screen(self) -> "ViewRequest":
        """Return it without what only the screen decides. Original pages go with the usual reflow."""
        order = ViewRequest(
            *ANY_SCREEN,
            repeats=self.repeats,
            repeats_off=self.repeats_off,
            cuts=self.cuts,
            follows=self.follows,
        )
        if self.view == "pages":
            return order
        return replace(order, written=self.written, staves=self.staves, kept=self.kept)


class ReadingPlace(Struct):
    """Where in a score to start, by the first of these that is given. With none, it is the beginning."""

    step: Count | None = None
    measure: int | None = None
    place: Place | None = None
    page: int | None = None
    time: int = 1  # through the measure


class ScreenRequest(Struct):
    """Which part of a view is wanted first."""

    at: ReadingPlace
    above: Count = 0  # pixels of the screen above the line at that place
    partly: bool = False  # the lines that the screen's edges cut are in view too


class MeasureFrame(Struct):
    """Where a measure is printed. Lengths are system units."""

    index: int
    number: int | None
    bars: int
    place: Place
    left: float
    right: float
    staves: list[float]  # the middle of each
    # In shares of the page: the measure's top left corner, then one staff space along, then one down.
    frame: tuple[float, float, float, float, float, float]
    page: int = 0  # its page's position


class LinePicture(Struct):
    """One picture: a reflowed line, a title, or an original page."""

    key: str  # equal keys are equal pictures
    kind: str
    width: int  # 0 for a page that has not been prepared: only its picture tells
    height: int
    space: float
    page: int
    cells: list[PlacedMeasure] = []
    crop: Box | None = None  # of an original page, in shares
    bands: list[tuple[float, float]] = []  # top and bottom of each of its systems
    half: float | None = None  # where the player wants a half-page turn to part it
    url: str = ""  # else `ReadingPlan.pictures` and the key
    source: int | None = None  # the source page of an original page, which its marks name; None is `page`


class RepeatSwitch(Struct):
    """A repeat, and whether the player takes it."""

    first: int
    last: int
    taken: bool
    place: Place | None = None  # these two in a part, whose repeats are the main score's
    name: str = ""


class CutPassage(Struct):
    """Measures that the player leaves out. A view that shows them strikes them through."""

    first: int
    last: int
    label: str


class MovementHeading(Struct):
    """A line of the contents list."""

    title: str
    first: int


class RehearsalMark(Struct):
    name: str
    measure: int


class ReadingPlan(Struct):
    """All that the browser needs to turn a score, except the pictures."""

    view: str
    width: int
    height: int
    lines: list[LinePicture]
    written: bool = True
    prepared: bool = True
    steps: list[Moment] = []
    bars: list[MeasureFrame] = []
    repeats: list[RepeatSwitch] = []
    movements: list[MovementHeading] = []
    cuts: list[CutPassage] = []
    shared: list[SharedBar] = []
    warning: str = ""  # where a part disagrees with its main score
    staff_count: int = 0
    staff_size: float = 0.0
    pictures: str = ""
    revision: str = ""  # of the score, so that a tablet prefers the newest of the plans it has stored
    rehearsal_marks: list[RehearsalMark] = []


class FirstScreen(Struct):
    """A plan with only a run of its lines, their steps and their pages' bars. Cells keep their own steps."""

    plan: ReadingPlan
    first_step: int = 0  # of `plan.steps`, in the whole plan
    step_count: int = 0  # of the whole plan
    step: int = 0  # the one that was asked for
    line: int = 0  # where it is, in `plan.lines`
    starts: bool = True  # where the whole plan does
    ends: bool = True
    pictures: list[tuple[str, int]] = []  # the key and the length of each PNG that is sent with it
