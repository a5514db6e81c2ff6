"""How wide any sequence of items would be as a line, in staff spaces."""

from collections.abc import Callable
from itertools import accumulate

from stand.reflow.breaks.line_item import LineItem

MAX_SHRINK = 0.35  # the share of the white between symbols that may be taken away


def min_width(natural: float, white: float) -> float:
    """Return how narrow a line can be made without smaller print."""
    return natural - MAX_SHRINK * white


class LineWidths:
    """Running totals, from which the line `items[first:stop]` is measured in constant time."""

    def __init__(self, items: list[LineItem], indent: Callable[[LineItem], float]) -> None:
        # The width and the white of each item in mid-line, and what it adds when it opens or closes a line.
        inner, opening, closing = [], [], []
        for item in items:
            xs, white = item.edges, item.whites
            inner.append((item.inner_start.signs.width + xs[2] - xs[1], white[2] - white[1]))
            header = indent(item) + item.line_start.signs.width - item.inner_start.signs.width
            opening.append((header + xs[1] - xs[0], white[1] - white[0]))
            closing.append((item.line_end.signs.width + xs[3] - xs[2], white[3] - white[2]))
        self._widths = [0.0, *accumulate(width for width, _ in inner)]
        self._whites = [0.0, *accumulate(white for _, white in inner)]
        self._opening, self._closing = opening, closing

    def natural(self, first: int, stop: int) -> tuple[float, float]:
        """Return the natural width of a line, and how much of it is white between symbols."""
        opening, closing = self._opening[first], self._closing[stop - 1]
        return (
            self._widths[stop] - self._widths[first] + opening[0] + closing[0],
            self._whites[stop] - self._whites[first] + opening[1] + closing[1],
        )

    def minimum(self, first: int, stop: int) -> float:
        return min_width(*self.natural(first, stop))
