"""The settings that reflow takes and the plan that it returns. Lengths are screen pixels unless stated."""

import numpy as np
from msgspec import Struct

from engine.errors import StandError
from engine.layout import Box, Point
from stand.reflow.recipe import Patch

SCREEN_SIDES = (100, 8192)  # pixels, least and most
STAFF_SIZES = (8, 1000)  # pixels, least and most
DEFAULT_STAFF_SIZE = 64  # pixels
MAX_COUNT = 32  # measures a line, or lines a screen


class SettingsError(StandError):
    """The settings describe no screen that music could be laid out on."""


class Settings(Struct, frozen=True):
    """How the player wants the music laid out."""

    width: int
    height: int
    staff_size: float = DEFAULT_STAFF_SIZE  # the height of a five-line staff
    measures_per_line: int | None = None  # either of these two sets the size in place of `staff_size`
    lines_per_screen: int | None = None
    source_breaks: bool = False  # one printed system a line, no larger than `staff_size`
    staves: tuple[int, ...] | None = None  # show only these, counted from 0 at the top
    least_lines: int = 1  # a line is shrunk until so many of its height fit on a screen
    labels: bool = True  # paint "2nd time" where a passage comes again

    def __post_init__(self) -> None:
        if not all(SCREEN_SIDES[0] <= side <= SCREEN_SIDES[1] for side in (self.width, self.height)):
            raise SettingsError("Each side of the screen must be from {} to {} pixels.".format(*SCREEN_SIDES))
        if not STAFF_SIZES[0] <= self.staff_size <= STAFF_SIZES[1]:
            raise SettingsError("The staff size must be from {} to {} pixels.".format(*STAFF_SIZES))
        counts = (self.measures_per_line, self.lines_per_screen, self.least_lines)
        if any(count is not None and not 1 <= count <= MAX_COUNT for count in counts):
            raise SettingsError(f"Bars a line and lines a screen must be from 1 to {MAX_COUNT}.")
        if self.staves is not None and (not self.staves or min(self.staves) < 0):
            raise SettingsError("Choose at least one staff, counting from 0.")


class PlacedStaff(Struct):
    """Where one staff of a measure lies in its line."""

    index: int  # in its source system
    source_top: float  # `Staff.top`, in system units
    top: float
    bottom: float


class PlacedMeasure(Struct):
    """One step of the order of play, in a line."""

    step: int  # its place in the order that was planned
    measure: int  # counted from 0 through the whole score
    box: Box  # bar line to bar line, top staff line to bottom staff line
    staves: list[PlacedStaff]
    source_xs: list[float]  # rising, in system units; they land on `xs`, with straight lines between
    xs: list[float]
    part: tuple[float, float] = (0.0, 1.0)  # less for a measure so wide that it goes on in the next line


class Line(Struct):
    """One picture as wide as the screen: music, a title or footnote, or a whole page with no music."""

    kind: str  # "music", "text" or "page"; only music has measures
    key: str  # equal keys paint equal pictures
    width: int
    height: int
    space: float  # from staff line to staff line
    page: int  # of the source, where the line starts
    measures: list[PlacedMeasure]
    recipe: list[Patch]  # for the painter alone
    label: str = ""  # such as "2nd time"; already in the picture
    heads: bool = False  # a title, which belongs with the line after it

    def place(self, measure: PlacedMeasure, x: float, y: float) -> Point:
        """Return where a point in the system units of `measure` lands. It follows the nearest staff."""
        inside = min(max(x, measure.source_xs[0]), measure.source_xs[-1])
        across = float(np.interp(inside, measure.source_xs, measure.xs)) + (x - inside) * self.space
        staff = min(measure.staves, key=lambda s: abs(s.source_top + (s.bottom - s.top) / self.space / 2 - y))
        return across, staff.top + (y - staff.source_top) * self.space


class Screen(Struct):
    """The lines that are shown together."""

    lines: list[int]  # places in `Plan.lines`
    tops: list[int]


class Plan(Struct):
    """A score laid out for one screen."""

    settings: Settings
    staff_size: float  # as used; a line that would not fit is smaller still
    staff_count: int  # of the usual system: the staves that `Settings.staves` chooses from
    lines: list[Line]
    screens: list[Screen]


class PageMeasure(Struct):
    """A measure on its original page. Pixels are those of the cropped page."""

    measure: int
    box: Box
    area: Box  # the same box in system units
    corners: list[Point]  # of `area`: top left, top right, bottom right, bottom left


class PageView(Struct):
    """An original page without its margins."""

    page: int
    crop: tuple[int, int, int, int]  # in the pixels of the prepared page image
    bands: list[tuple[float, float]]  # top and bottom of each system's ink, in the cropped page
    half: float  # where a half-page turn parts it, between two systems
    measures: list[PageMeasure]
