"""Even out the staff lines of a painted line: close their gaps, and bring faint stretches up to the rest.

Stretching widens every flaw of the print, and two systems are seldom inked alike.
"""

import cv2
import numpy as np

from engine.arrays import Array, Grey
from stand.reflow.paint.quantiles import median, percentile

# In staff spaces.
HALF_BAND = 0.36  # above and below a line, in which it is sought
SMOOTHING = 1.5  # along it, over which its level is followed
MAX_OFFSET = 0.2

CLEAR = 40  # darkness, out of 255, at the edges of a column that holds only the line
USUAL_PERCENTILE = 60  # of the ink in such columns, to which the fainter ones are brought
FAINT_SHARE = 0.85  # of that ink
MIN_CLEAR_COLUMNS = 8
MIN_SPACE = 5  # pixels; smaller lines have no paper between them
STEPS_PER_PIXEL = 64  # in which a line is moved up or down
LEVEL_PRIOR = 0.02  # weight of the line's usual level, against 1 where it is printed all along


def even_staff_lines(canvas: Grey, left: float, right: float, top: float, bottom: float) -> None:
    """Mend a staff of five lines, between two x."""
    space = (bottom - top) / 4
    half = round(HALF_BAND * space)
    for y in np.linspace(top, bottom, 5):
        band = canvas[max(0, int(y) - half) : int(y) + half + 1, max(0, round(left)) : round(right)]
        if space >= MIN_SPACE and band.size:
            _even_line(band, space)


def _even_line(band: Grey, space: float) -> None:
    darkness = (~band).astype(np.float32)
    ink = darkness.sum(0)
    clear = np.maximum(darkness[0], darkness[-1]) < CLEAR
    if np.count_nonzero(clear) < MIN_CLEAR_COLUMNS:
        return
    usual = percentile(ink[clear], USUAL_PERCENTILE)
    faint = np.flatnonzero(~clear | (ink < FAINT_SHARE * usual))
    if not len(faint):
        return
    rows = np.arange(len(band), dtype=np.float32)
    levels = rows @ darkness / (ink + 1)
    plain = clear & (np.abs(ink - usual) <= (1 - FAINT_SHARE) * usual)
    if not plain.any():
        return
    level = median(levels[plain])
    alike = plain & (np.abs(levels - level) <= median(np.abs(levels[plain] - level)))
    weights = np.minimum(ink, usual) * (clear & (ink < 2 * usual)) / np.float32(max(usual, 1))
    offset_sums, weight_sums = _blurred(np.array([weights * (levels - level), weights]), space)[:, faint]
    most = MAX_OFFSET * space
    offsets = np.minimum(np.maximum(offset_sums / (weight_sums + LEVEL_PRIOR), -most), most)
    steps = np.rint(offsets * STEPS_PER_PIXEL).astype(int)
    # The line as it looks at each offset, and then white for the columns that need none.
    drawn = np.arange(steps.min(), steps.max() + 2)
    usual_line = darkness @ alike.astype(np.float32) / np.count_nonzero(alike)
    lines = (255.5 - np.interp(rows[:, None] - drawn / STEPS_PER_PIXEL, rows, usual_line, 0, 0)).astype(
        np.uint8
    )
    lines[:, -1] = 255
    chosen = np.full(len(ink), len(drawn) - 1)
    chosen[faint] = steps - drawn[0]
    np.minimum(band, lines.take(chosen, axis=1), out=band)


def _blurred(rows: Array, space: float) -> Array:
    window = (round(2 * SMOOTHING * space) | 1, 1)
    return np.asarray(cv2.blur(cv2.blur(rows, window), window))
