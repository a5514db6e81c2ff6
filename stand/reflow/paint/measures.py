"""Paint consecutive measures of one system, staff by staff, where the line's recipe puts them."""

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.layout import Staff, System
from engine.strips.model import CELLS_PER_SPACE, SEAM_STEP
from stand.reflow.material.source_system import SourceSystem
from stand.reflow.paint.canvas import EPSILON, darken, pixels_between
from stand.reflow.paint.cut_edges import CUT_WINDOW, FAINT_INK, clean_edges
from stand.reflow.paint.quantiles import column_medians
from stand.reflow.paint.slur_smoothing import smoothing_shift
from stand.reflow.paint.strip_crop import StripCrop
from stand.reflow.recipe import MeasuresPatch
from stand.reflow.score import Score

FAR = 1e4  # staff spaces: beyond any ink of a staff

# Erasing the bar lines that lead to a hidden staff.
OUTER_LINE_HALF = 0.12  # staff spaces from the middle of a staff's outer line to its edge
BAR_LINE_SEARCH = 0.35  # staff spaces beyond a bar line's edges
OPENING_LINE_SEARCH = 0.6  # staff spaces to each side
OPENING_REPEAT_SEARCH = 3.0  # staff spaces after the header
BAR_LINE_PROBE = 1.5  # staff spaces next to the staff in which a bar line is sought
BAR_LINE_INK = 245  # grey level
MIN_BAR_LINE_COVER = 0.7  # share of the probe's height
BAR_LINE_BLUR = 0.1  # staff spaces

# Continuing vertical lines over a widened gap between staves.
MIN_ADDED_GAP = 0.01  # pixels
SEAM_PROBES = (0, -0.6, -0.3, 0.3, 0.6)  # staff spaces below the seam at which such a line has ink
LEAN_WINDOW = 5  # pixels across, within which it may lean
VERTICAL_INK = 205  # grey level


def paint_measures(canvas: Grey, score: Score, patch: MeasuresPatch, space: float) -> None:
    """Paint the print of some measures, with clean edges."""
    source = score.sources[patch.source]
    strip = source.strip
    left, right = patch.source_xs[0], patch.source_xs[-1]
    crop = StripCrop(
        score, patch.source, (left - CUT_WINDOW, strip.area[1], right + CUT_WINDOW, strip.area[3])
    )
    crop.erase_marks(patch.erased_marks)
    overhang = clean_edges(crop, source.system, left, right, continued=patch.continued)
    paint_staves(canvas, crop, source, patch, space, overhang)


def paint_staves(
    canvas: Grey,
    crop: StripCrop,
    source: SourceSystem,
    patch: MeasuresPatch,
    space: float,
    overhang: tuple[float, float],
) -> None:
    """Paint each staff with the ink on its side of the seams, and continue vertical lines over new gaps.

    `overhang` is how many staff spaces are painted beyond each end.
    """
    strip, system, (before, after) = source.strip, source.system, overhang
    left, right = patch.source_xs[0], patch.source_xs[-1]
    line_xs = [patch.xs[0] - before * space, *patch.xs, patch.xs[-1] + after * space]
    columns = pixels_between(line_xs[0], line_xs[-1], canvas.shape[1])
    if not len(columns):
        return
    xs = np.interp(columns + 0.5, line_xs, [left - before, *patch.source_xs, right + after])
    crop.reduce_for(space)
    seams = strip.seams().take(
        ((xs - strip.area[0]) * CELLS_PER_SPACE / SEAM_STEP).astype(int), axis=1, mode="clip"
    )
    edges = [np.full(len(xs), float(strip.area[1])), *seams, np.full(len(xs), float(strip.area[3]))]
    shown = {k for k, _, _ in patch.staves}
    previous_lower = edges[0]
    for k, top, bottom in patch.staves:
        source_ys, line_ys = _row_map(system.staves[k], top, bottom, space, patch.drops.get(k))
        upper, lower = (np.interp(edge, source_ys, line_ys) for edge in (edges[k], edges[k + 1]))
        rows = pixels_between(upper.min(), lower.max(), len(canvas))
        if len(rows):
            ys = np.interp(rows + 0.5, line_ys, source_ys)
            band = crop.sample(xs, ys, smoothing_shift(xs, ys, crop.near_symbol, space, (left, right)))
            for side, neighbour, edge in ((-1, k - 1, upper), (1, k + 1, lower)):
                if 0 <= neighbour < strip.staves:
                    if neighbour not in shown:
                        distances = side * (rows + 0.5 - (top if side < 0 else bottom))
                        _erase_bar_lines(band, distances > OUTER_LINE_HALF * space + 0.5, xs, system, space)
                    _trim_at_seam(band, rows, edge, side)
            darken(canvas, band, columns[0], rows[0])
        if k - 1 in shown:
            _continue_verticals(canvas, crop, columns, xs, edges[k], previous_lower, upper)
        previous_lower = lower


def _row_map(
    staff: Staff, top: float, bottom: float, space: float, drop: tuple[float, float] | None
) -> tuple[Array, Array]:
    """Return rising y of the system and where they land, for a staff that lands from `top` to `bottom`."""
    level, white = drop or (staff.bottom + 1, 0.0)
    below = np.array([0, level - staff.bottom, level - staff.bottom, FAR]) + EPSILON * np.arange(1, 5)
    return (
        np.concatenate([(staff.top - FAR, staff.top), staff.bottom + below]),
        np.concatenate([(top - FAR * space, top), bottom + (below + np.array([0, 0, white, white])) * space]),
    )


def _trim_at_seam(band: Grey, rows: Array, edge: Array, side: int) -> None:
    """Whiten what lies beyond a seam."""
    near = np.flatnonzero(rows + 0.5 >= edge.min() if side > 0 else rows + 0.5 < edge.max())
    if len(near):
        centres = (rows[near] + 0.5).astype(np.float32)[:, None]
        edge = edge.astype(np.float32)
        band[near[0] : near[-1] + 1][centres >= edge if side > 0 else centres < edge] = 255


def _erase_bar_lines(band: Grey, outside: Array, xs: Array, system: System, space: float) -> None:
    """Erase, in the rows `outside` a staff, the bar lines that lead to a staff now hidden."""
    spans = [(m.right, m.bar_line_width / 2 + BAR_LINE_SEARCH) for m in system.measures]
    spans.append((0.0, OPENING_LINE_SEARCH))
    if system.header and system.measures[0].repeat_start:
        spans.append((system.header.end + OPENING_REPEAT_SEARCH / 2, OPENING_REPEAT_SEARCH / 2))
    rows = np.flatnonzero(outside)
    if not len(rows):
        return
    probe = round(BAR_LINE_PROBE * space)
    near = rows[:probe] if rows[0] else rows[-probe:]
    for x, half in spans:
        columns = np.flatnonzero(np.abs(xs - x) < half)
        stroke = columns[(band[np.ix_(near, columns)] < BAR_LINE_INK).mean(0) > MIN_BAR_LINE_COVER]
        if len(stroke):
            blur = round(BAR_LINE_BLUR * space) + 1
            first, last = max(0, stroke[0] - blur), min(band.shape[1] - 1, stroke[-1] + blur)
            # A slur or hairpin that crosses is drawn through from one side to the other.
            crossing = np.maximum(band[rows, first], band[rows, last])
            band[rows, first : last + 1] = crossing[:, None]


def _continue_verticals(
    canvas: Grey, crop: StripCrop, columns: Array, xs: Array, seam: Array, upper: Array, lower: Array
) -> None:
    """Draw from `upper` to `lower` what crosses a seam vertically: bar lines and stems, but not a slur."""
    if (lower - upper).max() < MIN_ADDED_GAP:
        return
    left, top, right, bottom = crop.area
    height, width = crop.grey.shape
    across = np.tile((xs - left) * width / (right - left) - 0.5, (len(SEAM_PROBES), 1)).astype(np.float32)
    down = ((seam + np.array(SEAM_PROBES)[:, None] - top) * height / (bottom - top) - 0.5).astype(np.float32)
    samples = cv2.remap(crop.grey, across, down, cv2.INTER_LINEAR, borderValue=(255,))
    vertical = cv2.erode(samples, np.ones((1, LEAN_WINDOW), np.uint8)).max(0) < VERTICAL_INK
    crossing = np.flatnonzero(vertical & (samples[0] < FAINT_INK))
    for k, grey in zip(crossing.tolist(), column_medians(samples[:, crossing]).astype(np.uint8), strict=True):
        column = canvas[max(0, int(upper[k])) : max(0, int(lower[k]) + 1), columns[k]]
        np.minimum(column, grey, out=column)
