"""A system as material for lines: its strip, and where it can give."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from engine.arrays import Array
from engine.layout import System
from engine.strips import Strip
from engine.strips.model import CELLS, EMPTY, RIGID
from stand.reflow.phrases import Phrases

EDGE = 0.25  # spaces of a system's start that go with its brace


@dataclass
class Give:
    """How much of a system, up to each of `xs`, is room between symbols. Straight lines join the points."""

    xs: Array
    room: Array

    def before(self, x: float) -> float:
        return float(np.interp(x, self.xs, self.room))

    def knots(self, left: float, right: float) -> tuple[Array, Array]:
        """Return the points from `left` to `right`, with the room since `left`."""
        first, last = np.searchsorted(self.xs, (left + 0.01, right - 0.01))
        xs = np.concatenate([[left], self.xs[first:last], [right]])
        room = np.interp(xs, self.xs, self.room)
        return xs, room - room[0]


@dataclass(eq=False)
class Source:
    """One printed system."""

    index: int  # through the whole score
    page: int
    place: int  # on its page
    name: str  # of its page's strips
    system: System
    strip: Strip
    phrases: Phrases
    indented: bool
    _gives: dict[tuple[int, ...], Give] = field(default_factory=dict)

    @cached_property
    def columns(self) -> Array:
        return self.strip.columns()

    @cached_property
    def outline(self) -> Array:
        return self.strip.outline()

    @cached_property
    def areas(self) -> Array:
        """The area of each phrase of the music."""
        return np.array([phrase.area for phrase in self.phrases.music]).reshape(-1, 4)

    @cached_property
    def anchors(self) -> Array:
        """The x that tells which measure each phrase of the music belongs to."""
        left, _, right, bottom = self.areas.T
        # Words above the staff apply from where they start, and often start a little early.
        anchors = np.where(bottom < 0.2, np.minimum(left + 2, (left + right) / 2), (left + right) / 2)
        for before, after in zip(self.system.measures, self.system.measures[1:], strict=False):
            on_line = np.abs((left + right) / 2 - before.right) < 0.7
            closes = before.bar_line != "single" and not (after.segno or after.coda or after.repeat_start)
            anchors[on_line] = before.right + (-0.5 if closes or before.fine or before.to_coda else 0.5)
        return anchors

    @cached_property
    def set_apart(self) -> list[int]:
        """The marks that never stand in the music."""
        found = self.phrases
        return [m for p in (*found.names, *found.heading, *found.footer, *found.furniture) for m in p.marks]

    def cell(self, x: float) -> int:
        return min(max(0, round((x - self.strip.area[0]) * CELLS)), self.columns.shape[1] - 1)

    def snap(self, x: float, staff: int | None = None, reach: float = 0.6) -> float:
        """Return the place nearest to `x` where a cut passes through no symbol."""
        first, last = self.cell(x - reach), self.cell(x + reach)
        rows = (
            self.columns[:, first : last + 1]
            if staff is None
            else self.columns[staff, None, first : last + 1]
        )
        xs = self.strip.area[0] + (first + np.arange(rows.shape[1]) + 0.5) / CELLS
        return float(xs[((rows == RIGID).sum(0) * 10 + np.abs(xs - x - 0.15)).argmin()])

    def next_symbol(self, x: float, reach: float) -> float | None:
        """Return where the first symbol within `reach` after `x` starts."""
        first = self.cell(x)
        rigid = (self.columns[:, first : self.cell(x + reach)] == RIGID).any(0)
        return self.strip.area[0] + (first + int(rigid.argmax())) / CELLS if rigid.any() else None

    def crossed(self, x: float, staves: tuple[int, ...]) -> int:
        """Return on how many staves a slur or a beam runs on past `x`."""
        before, after = self.cell(x - 0.6), self.cell(x + 0.6)
        return sum(self.columns[k, before] != EMPTY and self.columns[k, after] != EMPTY for k in staves)

    def give(self, staves: tuple[int, ...]) -> Give:
        if staves not in self._gives:
            self._gives[staves] = self._give(staves)
        return self._gives[staves]

    def _give(self, staves: tuple[int, ...]) -> Give:
        system = self.system
        fixed = [(p.area[0], p.area[2]) for p in self.phrases.music if p.staff in staves and not p.loose]
        fixed += [(sign.left - 0.5, sign.right + 0.5) for sign in system.signs]
        start = system.header.end if system.header else EDGE
        fixed += [(-np.inf, start + 0.5), (system.measures[-1].right if system.measures else 0, np.inf)]
        for k, measure in enumerate(system.measures):
            half = measure.bar_line_width / 2
            # Engravers keep the gap after a bar line, however loose the line.
            fixed.append(
                (measure.right - half - (1.2 if measure.repeat_end else 0.1), measure.right + half + 0.7)
            )
            if measure.repeat_start:
                left = measure.left if k else start + 1
                fixed.append((left, left + 2.2))
        free = (self.columns[list(staves)] != RIGID).all(0)
        spans = np.clip((np.array(fixed) - self.strip.area[0]) * CELLS, 0, len(free)).round().astype(int)
        for first, last in spans.tolist():
            free[first:last] = False
        edges = np.flatnonzero(np.diff(free, prepend=False, append=False)).reshape(-1, 2)
        edges = edges[edges[:, 1] - edges[:, 0] > 3] + (1, -1)  # clear of the soft edge of a symbol
        if not len(edges):
            return Give(np.zeros(1), np.zeros(1))
        room = np.cumsum(edges[:, 1] - edges[:, 0]) / CELLS
        return Give(
            self.strip.area[0] + edges.ravel() / CELLS, np.repeat(np.concatenate([[0], room]), 2)[1:-1]
        )

    def reach(self, left: float, right: float) -> Array:
        """Return the highest and lowest y of each staff's ink between two x, marks apart: (2, staves)."""
        first = max(0, int(left - self.strip.area[0]))
        part = self.outline[:, :, first : max(first + 1, int(right - self.strip.area[0]) + 1)]
        return np.array([part[0].min(1), part[1].max(1)])
