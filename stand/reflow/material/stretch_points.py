"""Where a system can be made narrower or wider: the columns in which no staff has a symbol."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.layout import System
from engine.strips.model import CELLS_PER_SPACE

Span = tuple[float, float]

SAME_X = 0.01  # staff spaces within which two points are one

MAX_UNSHRINKABLE_GAP = 3  # cells
SHRINK_INSET = 1  # cells at each end of a gap, to keep clear of the soft edge of a symbol

MAX_UNSTRETCHABLE_GAP = 2  # cells
NOTEHEAD_WIDTH = 1.2  # staff spaces
MAX_WEIGHT_PER_WIDTH = 3  # a gap's weight is at most so many times its width, so a narrow one stays narrow
MAX_CHORD_WIDTH = 4.0  # staff spaces
MAX_DOT_WIDTH = 5  # cells
OPENING_GAP_WINDOW = 1.0  # staff spaces into a measure within which the gap before its first note starts
OPENING_GAP_FIXED = 1  # staff spaces of that gap that have no weight
LEDGER_LINE_INSET = 3  # cells at each end of a gap, to keep clear of ledger lines
MAX_INSET_SHARE = 0.36  # of the gap, at each end

# What keeps its width.
FIXED_AROUND_SIGN = 0.5  # staff spaces
FIXED_AFTER_HEADER = 0.75  # staff spaces
FIXED_BEFORE_BAR_LINE = 0.3  # staff spaces
FIXED_AFTER_BAR_LINE = 0.7  # staff spaces
REPEAT_DOTS_WIDTH = 1.2  # staff spaces from a bar line's edge
OPENING_REPEAT_WIDTH = 2.2  # staff spaces from the middle of its bar line
OPENING_REPEAT_INDENT = 1  # staff spaces from a header to that middle


@dataclass
class StretchPoints:
    """How much of a system's stretching or shrinking falls before each of `xs`. Straight lines join them."""

    xs: Array  # the start and end of each gap in turn
    totals: Array

    @classmethod
    def of(cls, gaps: Array, amounts: Array) -> "StretchPoints":
        if not len(gaps):
            return cls(np.zeros(1), np.zeros(1))
        return cls(gaps.ravel(), np.repeat(np.concatenate([[0], np.cumsum(amounts)]), 2)[1:-1])

    def between(self, left: float, right: float) -> tuple[Array, Array]:
        """Return the points from `left` to `right`, and their totals counted from `left`."""
        xs = points_between(self.xs, left, right)
        totals = np.interp(xs, self.xs, self.totals)
        return xs, totals - totals[0]


def points_between(xs: Array, left: float, right: float) -> Array:
    """Return `left`, those of the rising `xs` that lie between, and `right`."""
    first, last = np.searchsorted(xs, (left + SAME_X, right - SAME_X))
    return np.concatenate([[left], xs[first:last], [right]])


def for_shrinking(free: Array, left: float, system: System, words: list[Span]) -> StretchPoints:
    """Measure the white between symbols. `free` tells it for each column of cells, from x = `left` on."""
    gaps = _gaps(free, left, _fixed_spans(system) + words)
    gaps = gaps[gaps[:, 1] - gaps[:, 0] > MAX_UNSHRINKABLE_GAP] + (SHRINK_INSET, -SHRINK_INSET)
    return StretchPoints.of(left + gaps / CELLS_PER_SPACE, (gaps[:, 1] - gaps[:, 0]) / CELLS_PER_SPACE)


def for_stretching(free: Array, left: float, system: System, words: list[Span]) -> StretchPoints:
    """Weight each gap by the distance from note to note, so that even notes stay even when stretched."""
    gaps = _gaps(free, left, _fixed_spans(system) + words)
    gaps = gaps[gaps[:, 1] - gaps[:, 0] > MAX_UNSTRETCHABLE_GAP]
    if not len(gaps):
        return StretchPoints.of(gaps, gaps)
    cells = gaps[:, 1] - gaps[:, 0]
    narrow = cells < CELLS_PER_SPACE
    weights = np.minimum(
        cells / CELLS_PER_SPACE + NOTEHEAD_WIDTH, MAX_WEIGHT_PER_WIDTH * (cells - 1) / CELLS_PER_SPACE
    )
    # Widening a lone narrow gap among notes that touch would split them into two clumps.
    between = np.pad(gaps[1:, 0] - gaps[:-1, 1], 1)
    weights[narrow & (np.minimum(between[:-1], between[1:]) > MAX_CHORD_WIDTH * CELLS_PER_SPACE)] = 0
    # Engravers keep the gap before a measure's first note, and a dot with its note, however loose the line.
    starts = np.array([_header_end(system), *(m.right for m in system.measures)])
    since = left + gaps[:, :1] / CELLS_PER_SPACE - starts
    opening = ((since > 0) & (since < OPENING_GAP_WINDOW)).any(1)
    weights[opening] = np.maximum(0, cells[opening] / CELLS_PER_SPACE - OPENING_GAP_FIXED)
    dotted = np.flatnonzero((gaps[1:, 0] - gaps[:-1, 1] <= MAX_DOT_WIDTH) & narrow[:-1])
    weights[dotted + 1] += cells[dotted] / CELLS_PER_SPACE
    weights[dotted] = 0
    inset = np.minimum(LEDGER_LINE_INSET, MAX_INSET_SHARE * cells)[:, None] * (1, -1)
    return StretchPoints.of(left + (gaps + inset) / CELLS_PER_SPACE, weights)


def _header_end(system: System) -> float:
    return system.header.end if system.header else 0.0


def _fixed_spans(system: System) -> list[Span]:
    """Return the spans of the header, the signs and the bar lines."""
    start = _header_end(system)
    end = system.measures[-1].right if system.measures else 0
    spans = [(sign.left - FIXED_AROUND_SIGN, sign.right + FIXED_AROUND_SIGN) for sign in system.signs]
    spans += [(-np.inf, start + FIXED_AFTER_HEADER), (end, np.inf)]
    for k, measure in enumerate(system.measures):
        half = measure.bar_line_width / 2
        before = REPEAT_DOTS_WIDTH if measure.repeat_end else FIXED_BEFORE_BAR_LINE
        spans.append((measure.right - half - before, measure.right + half + FIXED_AFTER_BAR_LINE))
        if measure.repeat_start:
            left = measure.left if k else start + OPENING_REPEAT_INDENT
            spans.append((left, left + OPENING_REPEAT_WIDTH))
    return spans


def _gaps(free: Array, left: float, fixed: list[Span]) -> Array:
    """Return the first cell and the end of each gap that is free and in no fixed span."""
    free = free.copy()
    for first, last in (
        np.clip((np.array(fixed) - left) * CELLS_PER_SPACE, 0, len(free)).round().astype(int).tolist()
    ):
        free[first:last] = False
    return np.flatnonzero(np.diff(free, prepend=False, append=False)).reshape(-1, 2)
