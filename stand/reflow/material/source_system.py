"""A system as material for lines: its strip, and where it can give."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from engine.arrays import Array
from engine.layout import System
from engine.strips import Strip
from engine.strips.model import CELLS, EMPTY, LINES, RIGID
from stand.reflow.material.mark_groups import Phrases
from stand.reflow.material.stretch_points import Give, spread, squeeze

EDGE = 0.25  # spaces of a system's start that go with its brace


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
    plain: "Source | None" = (
        None  # the next system, if its brace is like this one but has no names against it
    )
    bare_lines: dict[int, Array] = field(
        default_factory=dict
    )  # the painter's note of each staff's usual column
    _gives: dict[tuple[int, ...], tuple[Give, Give]] = field(default_factory=dict)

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
            if before.bar_line != "single" and not (before.fine or before.jump or before.to_coda):
                # A new tempo is often set well ahead of its double bar.
                ahead = (bottom < 0.2) & (anchors < before.right) & ((left + right) / 2 > before.right)
                anchors[ahead] = before.right + 0.5
            anchors[on_line] = before.right + (-0.5 if closes or before.fine or before.to_coda else 0.5)
        return np.asarray(anchors)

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

    def blank(self, x: float, reach: float) -> float:
        """Return for how many spaces after `x`, up to `reach`, every staff is empty."""
        used = (self.columns[:, self.cell(x) : self.cell(x + reach)] != EMPTY).any(0)
        return int(used.argmax()) / CELLS if used.any() else reach

    def cuts_symbol(self, x: float) -> bool:
        return bool((self.columns[:, self.cell(x - 0.06)] == RIGID).any())

    def crossed(self, x: float, staves: tuple[int, ...]) -> int:
        """Return on how many staves a slur or a beam runs on past `x`."""
        before, after = self.cell(x - 0.6), self.cell(x + 0.6)
        return sum(self.columns[k, before] != EMPTY and self.columns[k, after] != EMPTY for k in staves)

    def slurred(self, x: float, staff: int) -> bool:
        return bool(self.columns[staff, self.cell(x)] == LINES)

    def touched(self, x: float, staves: tuple[int, ...]) -> int:
        """Return on how many staves symbols, such as a dynamic, crowd the bar line at `x` from both sides."""
        before, after = (self.columns[staves, self.cell(x + d)] == RIGID for d in (-0.45, 0.45))
        return int((before & after).sum())

    def squeeze(self, staves: tuple[int, ...]) -> Give:
        return self._give(staves)[0]

    def spread(self, staves: tuple[int, ...]) -> Give:
        return self._give(staves)[1]

    def _give(self, staves: tuple[int, ...]) -> tuple[Give, Give]:
        if staves not in self._gives:
            free = (self.columns[list(staves)] != RIGID).all(0)
            words = self.areas[[p.staff in staves and not p.loose for p in self.phrases.music]]
            # A lone word is lifted while the notes spread beneath it. A row of words keeps its spacing.
            left, top, right, bottom = words.T
            apart = left - right[:, None]
            follows = (apart > -0.3) & (apart < 1.1) & (top < bottom[:, None]) & (bottom > top[:, None])
            follows &= np.maximum(right - left, (right - left)[:, None]) > 2.4
            rows = [(left[k], right[n]) for k, n in np.argwhere(follows).tolist()]
            welded = [(area[0], area[2]) for area in self.phrases.welded]
            self._gives[staves] = (
                squeeze(free, self.strip.area[0], self.system, [*zip(left, right, strict=True), *welded]),
                spread(free, self.strip.area[0], self.system, rows + welded),
            )
        return self._gives[staves]

    def reach(self, left: float, right: float) -> Array:
        """Return the highest and lowest y of each staff's ink between two x, marks apart: (2, staves)."""
        first = max(0, int(left - self.strip.area[0]))
        part = self.outline[:, :, first : max(first + 1, int(right - self.strip.area[0]) + 1)]
        return np.array([part[0].min(1), part[1].max(1)])
