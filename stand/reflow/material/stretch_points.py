"""Where a system can be made narrower or wider: the columns in which no staff has a symbol."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.layout import System
from engine.strips.model import CELLS

Span = tuple[float, float]

NOTE = 1.2  # spaces: the width of a notehead
RUN = 4.0  # spaces: wider than any one chord
DOT = 5  # cells


@dataclass
class Give:
    """How much a system gives up to each of `xs`. Straight lines join the points."""

    xs: Array
    room: Array

    @classmethod
    def of(cls, gaps: Array, amounts: Array) -> "Give":
        if not len(gaps):
            return cls(np.zeros(1), np.zeros(1))
        return cls(gaps.ravel(), np.repeat(np.concatenate([[0], np.cumsum(amounts)]), 2)[1:-1])

    def knots(self, left: float, right: float) -> tuple[Array, Array]:
        """Return the points from `left` to `right`, with the give since `left`."""
        first, last = np.searchsorted(self.xs, (left + 0.01, right - 0.01))
        xs = np.concatenate([[left], self.xs[first:last], [right]])
        room = np.interp(xs, self.xs, self.room)
        return xs, room - room[0]


def squeeze(free: Array, left: float, system: System, words: list[Span]) -> Give:
    """Return the white between symbols. `free` tells it for each column of cells, from x = `left` on."""
    gaps = _gaps(free, left, _framework(system) + words)
    gaps = gaps[gaps[:, 1] - gaps[:, 0] > 3] + (1, -1)  # clear of the soft edge of a symbol
    return Give.of(left + gaps / CELLS, (gaps[:, 1] - gaps[:, 0]) / CELLS)


def spread(free: Array, left: float, system: System, words: list[Span]) -> Give:
    """Return each gap's claim on new room: the distance from note to note, so that even notes stay even."""
    gaps = _gaps(free, left, _framework(system) + words)
    gaps = gaps[gaps[:, 1] - gaps[:, 0] > 2]
    if not len(gaps):
        return Give.of(gaps, gaps)
    cells = gaps[:, 1] - gaps[:, 0]
    claims = np.minimum(cells / CELLS + NOTE, 3 * (cells - 1) / CELLS)  # a chink is soon overstretched
    # A lone chink in a run of notes that touch would tear the run in two.
    between = np.pad(gaps[1:, 0] - gaps[:-1, 1], 1)
    claims[(cells < CELLS) & (np.minimum(between[:-1], between[1:]) > RUN * CELLS)] = 0
    # Engravers keep the gap before a measure's first note, and a dot with its note, however loose the line.
    starts = np.array([system.header.end if system.header else 0.0, *(m.right for m in system.measures)])
    since = left + gaps[:, :1] / CELLS - starts
    opening = ((since > 0) & (since < 1.0)).any(1)
    claims[opening] = np.maximum(0, cells[opening] / CELLS - 1)
    dotted = np.flatnonzero((gaps[1:, 0] - gaps[:-1, 1] <= DOT) & (cells[:-1] < CELLS))
    claims[dotted + 1] += cells[dotted] / CELLS
    claims[dotted] = 0
    inset = np.minimum(3, 0.36 * cells)[:, None] * (1, -1)  # clear of ledger lines
    return Give.of(left + (gaps + inset) / CELLS, claims)


def _framework(system: System) -> list[Span]:
    """Return the spans of the header, the signs and the bar lines."""
    start = system.header.end if system.header else 0.0
    spans = [(sign.left - 0.5, sign.right + 0.5) for sign in system.signs]
    spans += [(-np.inf, start + 0.75), (system.measures[-1].right if system.measures else 0, np.inf)]
    for k, measure in enumerate(system.measures):
        half = measure.bar_line_width / 2
        before = 1.2 if measure.repeat_end else 0.3
        spans.append((measure.right - half - before, measure.right + half + 0.7))
        if measure.repeat_start:
            left = measure.left if k else start + 1
            spans.append((left, left + 2.2))
    return spans


def _gaps(free: Array, left: float, fixed: list[Span]) -> Array:
    """Return the first cell and the end of each stretch that is free and in no fixed span."""
    free = free.copy()
    for first, last in np.clip((np.array(fixed) - left) * CELLS, 0, len(free)).round().astype(int).tolist():
        free[first:last] = False
    return np.flatnonzero(np.diff(free, prepend=False, append=False)).reshape(-1, 2)
