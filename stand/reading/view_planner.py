"""Plans a played score for one screen: its lines or pages, all of them or those around a step."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from importlib.metadata import version

from msgspec.structs import replace

from engine.arrays import Array
from stand import reflow
from stand.library.places import source_page
from stand.reading.model import LinePicture, ReadingPlan, ViewRequest
from stand.reading.played_score import PlayedScore
from stand.reflow.plan import LineIndex, LineSetter

KEY_DIGITS = 24  # hexadecimal
DEFAULT_STAFF_SPACE = 1 / 120  # of the width of a page with no staves
RELEASE = version("music-stand")  # another release may paint the same line better

Painter = Callable[[], Array]
Pictured = tuple[LinePicture, Painter]


class ViewPlanner:
    """Keeps where each line is, and sets it again to paint it: a long book's recipes would fill the memory.

    Threads may share it.
    """

    def __init__(
        self, played: PlayedScore, request: ViewRequest, indices: dict[str, LineIndex] | None = None
    ) -> None:
        """`indices` tells by its key where each picture is, and is added to as more are planned."""
        self.played, self.request = played, request
        reflowed = request.view != "pages" and played.visits
        self.setter = LineSetter(played.music, played.sections, request.settings()) if reflowed else None
        self._indices = {} if indices is None else indices
        self._has_all_indices = False

    def plan_of(self, contents: ReadingPlan, lines: list[LinePicture]) -> ReadingPlan:
        plan = replace(contents, width=self.request.width, height=self.request.height, lines=lines)
        if self.setter is None:
            return plan
        return replace(plan, view="reflowed", written=self.request.written, staff_size=self.setter.staff_size)

    def whole_plan(self, give_way: Callable[[], None] = lambda: None) -> ReadingPlan:
        """`give_way` is called before each line, and may wait for work that is more urgent."""
        lines = []
        for index in self.indices():
            give_way()
            lines += [picture for picture, _ in self.pictures(index)]
        self._has_all_indices = True
        return self.plan_of(self.played.whole_contents(), lines)

    def indices(self) -> Iterable[LineIndex]:
        return self.setter.forward() if self.setter else (LineIndex(0, page) for page in self.played.pages)

    def pictures(self, index: LineIndex) -> list[Pictured]:
        """Return a line of music after whatever is shown before it, or else a page."""
        found = list(self.pictures_of(self.setter.lines(index))) if self.setter else [self._page(index.line)]
        self._indices.update((picture.key, index) for picture, _ in found)
        return found

    def pictures_of(self, lines: Iterable[reflow.Line]) -> Iterator[Pictured]:
        music = self.played.music
        for line in lines:
            if not line.measures and line.page not in self.played.pages:
                continue
            if line.kind == "page" and not music.layout.pages[line.page].systems:
                yield self._page(line.page)  # the same picture in both views, and the same markings
            else:
                paint = partial(reflow.paint_line, music, line, colour=True)
                yield line_picture(line, digest(*self.played.preparation, line.key)), paint

    def painter(self, key: str, give_way: Callable[[], None] = lambda: None) -> Painter | None:
        """Return what paints a picture, or None if this view has no such picture."""
        if known := self._indices.get(key):
            return next((paint for picture, paint in self.pictures(known) if picture.key == key), None)
        for index in () if self._has_all_indices else self.indices():
            give_way()
            for picture, paint in self.pictures(index):
                if picture.key == key:
                    return paint
        self._has_all_indices = True
        return None

    def _page(self, index: int) -> Pictured:
        music, screen = self.played.music, self.request
        page, view = music.layout.pages[index], reflow.page_view(music, index)
        left, top, right, bottom = view.crop
        fitting = min(screen.width, screen.height * (right - left) / (bottom - top))
        width = max(1, round(min(fitting, right - left)))
        scale = width / (right - left)
        key = digest(*self.played.preparation, index, view.crop, width)
        spaces = [(system.box[2] - system.box[0]) / system.length for system in page.systems]
        space = scale * max(spaces, default=DEFAULT_STAFF_SPACE * page.width)
        line = LinePicture(key, "page", width, max(1, round(scale * (bottom - top))), space, index)
        line.source = source_page(music.layout, index)
        line.crop = (left / page.width, top / page.height, right / page.width, bottom / page.height)
        if self.played.visits:  # or else nothing is played, so the page is turned whole
            line.bands = [(scale * high, scale * low) for high, low in view.bands]
            if page.half_turn is not None:
                line.half = scale * (page.half_turn * page.height - top)
            for placed in view.measures:
                x0, y0, x1, y1 = (round(scale * edge, 1) for edge in placed.box)
                line.cells.append(reflow.PlacedMeasure(0, placed.measure, (x0, y0, x1, y1), [], [], []))
        return line, partial(reflow.paint_page, music, view, width, colour=True)


def line_picture(line: reflow.Line, key: str = "") -> LinePicture:
    return LinePicture(key, line.kind, line.width, line.height, line.space, line.page, line.measures)


def digest(*what: object) -> str:
    """Return the key of a picture that is made from these."""
    return hashlib.sha256(repr((RELEASE, *what)).encode()).hexdigest()[:KEY_DIGITS]
