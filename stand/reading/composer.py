"""Plans a score for a screen, and paints the lines of that plan."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import partial
from importlib.metadata import version
from typing import Generic, TypeVar

from engine.arrays import Grey
from engine.unfold import list_repeats, read_form, unfold
from stand import reflow
from stand.library import Entry, Score
from stand.reading.bars import bars_of
from stand.reading.model import Heading, Line, Plan, Request, Switch
from stand.sets.model import Item
from stand.sets.timing import choices
from stand.timeline import timeline

T = TypeVar("T")

OPEN_SCORES = 24
OPEN_PLANS = 48
USUAL_SPACE = 1 / 120  # of the width of a page with no staves
RELEASE = version("music-stand")  # another release may paint the same line better


@dataclass
class Composition:
    plan: Plan
    painters: dict[str, Callable[[], Grey]] = field(default_factory=dict)  # by `Line.key`
    reflowed: reflow.Plan | None = None


class Edition:
    """One revision of a score, with what no screen changes."""

    def __init__(self, score: Score) -> None:
        self.score = score
        self.music = reflow.Score(score.folder, score.layout)
        self.bars = bars_of(score.layout)[score.measures.start : score.measures.stop]

    def compose(self, request: Request) -> Composition:
        layout, span = self.score.layout, self.score.measures
        item = Item("x", repeats=request.repeats, repeats_off=[*request.repeats_off], cuts=[*request.cuts])
        off, cuts = choices(self.score, item)
        steps = unfold(layout, off, cuts, span)
        plan = Plan("pages", request.width, request.height, [], steps=timeline(layout, steps), bars=self.bars)
        plan.repeats = [Switch(r.first, r.last, r.last not in off) for r in list_repeats(layout, span)]
        plan.movements = [
            Heading(movement.title, max(movement.measures.start, span.start))
            for movement in read_form(layout)
            if movement.measures.start < span.stop and span.start < movement.measures.stop
        ]
        plan.staff_count = self.music.staff_count
        made = Composition(plan)
        if request.view == "pages" or not steps:
            plan.lines = [self._page(made, page) for page in self.score.pages]
            return made
        order = span if request.written else [step.measure for step in steps]
        made.reflowed = reflow.plan_score(self.music, request.settings(), order)
        plan.view, plan.written, plan.staff_size = "reflowed", request.written, made.reflowed.staff_size
        shown = [line for line in made.reflowed.lines if line.measures or line.page in self.score.pages]
        plan.lines = [self._line(made, line) for line in shown]
        return made

    def _line(self, made: Composition, line: reflow.Line) -> Line:
        if line.kind == "page" and not self.score.layout.pages[line.page].systems:
            return self._page(made, line.page)  # the same picture in both views, and the same markings
        key = self._key(line.key)
        made.painters[key] = partial(reflow.paint_line, self.music, line)
        return line_of(line, key)

    def _page(self, made: Composition, index: int) -> Line:
        page, view = self.score.layout.pages[index], reflow.page_view(self.music, index)
        left, top, right, bottom = view.crop
        fitting = min(made.plan.width, made.plan.height * (right - left) / (bottom - top))
        width = max(1, round(min(fitting, right - left)))
        scale = width / (right - left)
        key = self._key(index, view.crop, width)
        made.painters[key] = partial(reflow.paint_page, self.music, view, width)
        spaces = [(system.box[2] - system.box[0]) / system.length for system in page.systems]
        space = scale * max(spaces, default=USUAL_SPACE * page.width)
        line = Line(key, "page", width, max(1, round(scale * (bottom - top))), space, index)
        line.crop = (left / page.width, top / page.height, right / page.width, bottom / page.height)
        if not made.plan.steps:  # nothing is played, so the page is turned whole
            return line
        line.bands = [(scale * high, scale * low) for high, low in view.bands]
        for placed in view.measures:
            x0, y0, x1, y1 = (round(scale * edge, 1) for edge in placed.box)
            line.cells.append(reflow.PlacedMeasure(0, placed.measure, (x0, y0, x1, y1), [], [], []))
        return line

    def _key(self, *what: object) -> str:
        return _digest(self.score.entry.book, self.score.entry.prepared, *what)


def line_of(line: reflow.Line, key: str = "") -> Line:
    return Line(key, line.kind, line.width, line.height, line.space, line.page, line.measures)


def plain_pages(entry: Entry, request: Request, address: Callable[[int], str]) -> Plan:
    """Return the plan of a score that is not prepared yet: its pages, to be turned by hand."""
    lines = [
        Line(_digest(entry.book, page), "page", 0, 0, 0, page, crop=(0, 0, 1, 1), url=address(page))
        for page in entry.page_range
    ]
    return Plan("pages", request.width, request.height, lines, prepared=False)


def _digest(*what: object) -> str:
    return hashlib.sha256(repr((RELEASE, *what)).encode()).hexdigest()[:24]


class _Recent(Generic[T]):
    """The last few values. Threads that want the same one wait for a single making of it."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._slots: OrderedDict[Hashable, tuple[threading.Lock, list[T]]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        with self._lock:
            making, made = self._slots.setdefault(key, (threading.Lock(), []))
            self._slots.move_to_end(key)
            while len(self._slots) > self._most:
                self._slots.popitem(last=False)
        with making:
            if not made:
                made.append(make())
            return made[0]


class Composer:
    """Remembers the plans in use, since a browser asks for their lines one by one."""

    def __init__(self) -> None:
        self._editions: _Recent[Edition] = _Recent(OPEN_SCORES)
        self._plans: _Recent[Composition] = _Recent(OPEN_PLANS)

    def compose(self, score: Score, request: Request) -> Composition:
        name = (score.entry.id, score.revision)
        return self._plans.get(
            (name, request), lambda: self._editions.get(name, lambda: Edition(score)).compose(request)
        )
