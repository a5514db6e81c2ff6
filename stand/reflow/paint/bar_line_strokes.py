"""Find the strokes of a bar line in the ink. The layout knows its place only to a fifth of a space or so."""

import numpy as np

from engine.arrays import Array, Grey
from engine.layout import Measure, Staff, System
from stand.reflow.breaks.line_ends import PLAIN_BAR_LINE_WIDTH
from stand.reflow.material.source_measure import BAR_LINE_MARGIN
from stand.reflow.material.stretch_points import SAME_X

INK = 170  # grey level
STAFF_LINE_HALF = 0.2  # staff spaces from the middle of a staff line to paper that is clear of it
ONE_LINE_OVERHANG = 1  # staff spaces that a bar line stands out of a one-line staff
MIN_STROKE_COVER = 0.85  # share of the staff's height that a stroke covers, leaning or not
MIN_COLUMN_COVER = 0.4  # share of it that each of its columns covers
MAX_EXTRA_WIDTH = 0.35  # staff spaces over the bar line's width; any wider, and a note has run into it
MAX_SINGLE_OFFSET = 0.7  # staff spaces from where a single bar line should be
MAX_MULTIPLE_OFFSET = 0.3  # staff spaces, for the strokes of any other
MAX_THIN_WIDTH = 0.38  # staff spaces; a wider stroke is a heavy one
MAX_HEAVY_WIDTH = 1  # staff spaces; a wider stroke is two that have run together
MERGED_STROKE_WIDTH = 0.9  # staff spaces that are kept of those two
BLUR = 0.1  # staff spaces beside a stroke
CLOSING_BLUR = BLUR / 3  # staff spaces of it that are kept at the end of a line

Stroke = tuple[float, float]  # its left and right edge


def bar_line_at(system: System, x: float) -> Measure | None:
    """Return the measure at whose closing bar line a cut lies."""
    for measure in system.measures:
        max_offset = measure.bar_line_width / 2 + BAR_LINE_MARGIN + SAME_X
        if measure.bar_line != "none" and abs(x - measure.right) < max_offset:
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
            edges = (strokes[0][0], strokes[-1][1], strokes[-1][1] + (BLUR if opening else CLOSING_BLUR))
        else:
            cut = _opening_cut(strokes, measure) if opening else _closing_cut(strokes, measure)
            edges = (strokes[0][0], strokes[-1][1], cut)
        found += [edges, edges]
        heights += [staff.top, staff.bottom]
    left, right, cuts = (np.interp(ys, heights, column) for column in np.transpose(found))
    return left, right, cuts


def _strokes(grey: Grey, xs: Array, ys: Array, staff: Staff, measure: Measure) -> list[Stroke]:
    """Return the vertical strokes that cross the whole staff where the bar line should be."""
    steps = (ys - staff.top) / staff.space
    overhang = ONE_LINE_OVERHANG if len(staff.lines) == 1 else 0
    rows = (steps > -overhang) & (steps < len(staff.lines) - 1 + overhang)
    dark = grey[rows & (np.abs(steps - steps.round()) > STAFF_LINE_HALF)] < INK
    # A pixel to either side forgives a thin line that leans.
    around = np.concatenate([dark[:, -1:], dark, dark[:, :1]], axis=1)
    through = (dark | around[:, :-2] | around[:, 2:]).sum(0) > MIN_STROKE_COVER * len(dark)
    inked = np.concatenate([[False], dark.sum(0) > MIN_COLUMN_COVER * len(dark), [False]])
    pixel = xs[1] - xs[0]
    spans = np.flatnonzero(inked[1:] != inked[:-1]).reshape(-1, 2).tolist()
    strokes = [(xs[a] - pixel / 2, xs[b - 1] + pixel / 2) for a, b in spans if through[a:b].any()]
    strokes = [
        (left, right) for left, right in strokes if right - left < measure.bar_line_width + MAX_EXTRA_WIDTH
    ]
    half = measure.bar_line_width / 2

    def offset(stroke: Stroke) -> float:
        return max(stroke[0] - measure.right - half, measure.right - half - stroke[1])

    if measure.bar_line_width < MAX_THIN_WIDTH and measure.bar_line == "single":
        return sorted((stroke for stroke in strokes if offset(stroke) < MAX_SINGLE_OFFSET), key=offset)[:1]
    return [stroke for stroke in strokes if offset(stroke) < MAX_MULTIPLE_OFFSET]


def _heavy(strokes: list[Stroke]) -> list[Stroke]:
    return [stroke for stroke in strokes if stroke[1] - stroke[0] > MAX_THIN_WIDTH]


def _opening_cut(strokes: list[Stroke], measure: Measure) -> float:
    """A repeat that opens a line starts with the last heavy stroke."""
    left, right = (_heavy(strokes) or strokes[:1])[-1]
    merged = measure.repeat_end and right - left > MAX_HEAVY_WIDTH
    return (max(left, right - MERGED_STROKE_WIDTH) if merged else left) - BLUR


def _closing_cut(strokes: list[Stroke], measure: Measure) -> float:
    """A line ends with the first heavy stroke, or with a plain bar line if the repeat only opens here."""
    left, right = (_heavy(strokes) or strokes[-1:])[0]
    if not measure.repeat_end and left == strokes[0][0]:
        return min(right + BLUR, left + PLAIN_BAR_LINE_WIDTH)
    return left + MERGED_STROKE_WIDTH if right - left > MAX_HEAVY_WIDTH else right + BLUR
