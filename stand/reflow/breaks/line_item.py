"""The unit of line breaking: a measure as it is played, ready for the start, middle or end of a line."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from engine.layout import Box
from stand.reflow.material.sign_catalogue import SignColumns
from stand.reflow.material.source_measure import SourceMeasure


@dataclass
class ItemStart:
    """How an item begins: some added signs, then its system from `x` on."""

    x: float
    signs: SignColumns = field(default_factory=SignColumns)


@dataclass
class ItemEnd:
    """How an item ends: its system up to `x`, then some added signs."""

    x: float
    signs: SignColumns = field(default_factory=SignColumns)


@dataclass(eq=False)
class LineItem:
    """One step of the order of play, or a part of one. All x are in the units of its system."""

    step: int
    bar: SourceMeasure
    staves: tuple[int, ...]  # those shown
    line_start: ItemStart  # as the first of a line
    inner_start: ItemStart  # after another item
    line_end: ItemEnd  # as the last of a line
    inner_end: float  # where it ends when another item follows
    span: tuple[float, float]  # the marks anchored here are its own
    penalty: float = 0.0  # for a break before it
    break_forced: bool = False  # before it
    break_forbidden: bool = False
    label: str = ""  # such as "2nd time"
    visit: int = 1  # how often the order has reached this measure, this time included
    part: tuple[float, float] = (0.0, 1.0)  # the shares of the measure at which it starts and ends
    unrolled: bool = False  # the order has its repeats written out
    opens_spent_repeat: bool = False  # it starts with the sign of one of those repeats
    spent_words: list[Box] = field(default_factory=list)  # in its system: directions that the order obeys

    @property
    def edges(self) -> tuple[float, float, float, float]:
        """Its `line_start`, `inner_start`, `inner_end` and `line_end`, each as an x."""
        return self.line_start.x, self.inner_start.x, self.inner_end, self.line_end.x

    @cached_property
    def whites(self) -> list[float]:
        """How much white between symbols its system has before each of its `edges`."""
        points = self.bar.source.shrink_points(self.staves)
        found: list[float] = np.interp(self.edges, points.xs, points.totals).tolist()
        return found
