"""Find the strokes of a bar line in the ink. The layout knows its place only to a fifth of a space or so."""

import numpy as np

from engine.arrays import Array, Grey
from engine.layout import Measure, Staff, System
from stand.reflow.material.source_measure import CLEAR

HEAVY = 0.38  # spaces; a wider stroke is a heavy one
PLAIN = 0.2  # the width of an ordinary bar line
SEARCH = 0.7  # spaces from where it should be
BLUR = 0.1

Stroke = tuple[float, float]


def bar_line_at(system: System, x: float) -> Measure | None:
    """Return the measure at whose closing bar line a cut lies."""
    for measure in system.measures:
        if measure.bar_line != "none" and abs(x - measure.right) < measure.bar_line_width / 2 + CLEAR + 0.01:
            return measure
    return None


def trace_bar_line(
    grey: Grey, xs: Array, ys: Array, staves: list[Staff], measure: Measure, x: float, *, opening: bool
) -> tuple[Array, Array, Array]:
    """Return for each row the left and right edge of a bar line, and where to make the cut planned at `x`."""
    half = measure.bar_line_width / 2
    found, heights = [], []
    for staff in staves:
        strokes = _strokes(grey, xs, ys, staff, measure)
        if not strokes:
            edges = (measure.right - half, measure.right + half, x)
        elif x > measure.right + half:
            edges = (strokes[0][0], strokes[-1][1], strokes[-1][1] + (BLUR if opening else BLUR / 3))
        else:
            cut = _opening(strokes, measure) if opening else _closing(strokes, measure)
            edges = (strokes[0][0], strokes[-1][1], cut)
        found += [edges, edges]
        heights += [staff.top, staff.bottom]
    left, right, cuts = (np.interp(ys, heights, column) for column in np.transpose(found))
    return left, right, cuts


def _strokes(grey: Grey, xs: Array, ys: Array, staff: Staff, measure: Measure) -> list[Stroke]:
    """Return the uprights that cross the whole staff where the bar line should be."""
    steps = (ys - staff.top) / staff.space
    reach = 1 if len(staff.lines) == 1 else 0
    rows = (steps > -reach) & (steps < len(staff.lines) - 1 + reach) & (np.abs(steps - steps.round()) > 0.2)
    dark = grey[rows] < 170
    # A pixel to either side forgives a thin line that leans.
    through = (dark | np.roll(dark, 1, axis=1) | np.roll(dark, -1, axis=1)).mean(0) > 0.85
    inked = dark.mean(0) > 0.4
    pixel = xs[1] - xs[0]
    runs = np.flatnonzero(np.diff(inked, prepend=False, append=False)).reshape(-1, 2).tolist()
    strokes = [(xs[a] - pixel / 2, xs[b - 1] + pixel / 2) for a, b in runs if through[a:b].any()]
    half = measure.bar_line_width / 2
    widest = measure.bar_line_width + 0.35  # any wider, and a note has run into it

    def miss(stroke: Stroke) -> float:
        return max(stroke[0] - measure.right - half, measure.right - half - stroke[1])

    strokes = [stroke for stroke in strokes if miss(stroke) < SEARCH and stroke[1] - stroke[0] < widest]
    if measure.bar_line_width < HEAVY and measure.bar_line == "single":
        return sorted(strokes, key=miss)[:1]
    return [stroke for stroke in strokes if miss(stroke) < 0.3]


def _heavy(strokes: list[Stroke]) -> list[Stroke]:
    return [stroke for stroke in strokes if stroke[1] - stroke[0] > HEAVY]


def _opening(strokes: list[Stroke], measure: Measure) -> float:
    """A repeat that opens a line starts with the last heavy stroke."""
    left, right = (_heavy(strokes) or strokes[:1])[-1]
    return (max(left, right - 0.9) if measure.repeat_end and right - left > 1 else left) - BLUR


def _closing(strokes: list[Stroke], measure: Measure) -> float:
    """A line ends with the first heavy stroke, or with a plain bar line if the repeat only opens here."""
    left, right = (_heavy(strokes) or strokes[-1:])[0]
    if not measure.repeat_end and left == strokes[0][0]:
        return min(right + BLUR, left + PLAIN)
    return left + 0.9 if right - left > 1 else right + BLUR
