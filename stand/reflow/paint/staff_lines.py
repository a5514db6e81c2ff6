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
    darkness = 255 - band.astype(np.float32)
    ink = darkness.sum(0)
    clear = np.maximum(darkness[0], darkness[-1]) < CLEAR
    if clear.sum() < MIN_CLEAR_COLUMNS:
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
    weights = (clear * np.minimum(ink, usual) / max(usual, 1) * (ink < 2 * usual)).astype(np.float32)
    offsets = _blurred(weights * (levels - level), space) / (_blurred(weights, space) + LEVEL_PRIOR)
    offsets = offsets[faint].clip(-MAX_OFFSET * space, MAX_OFFSET * space)
    line = np.interp(rows[:, None] - offsets, rows, darkness[:, alike].mean(1), 0, 0)
    band[:, faint] = np.minimum(band[:, faint], (255 - line).round().astype(np.uint8))


def _blurred(values: Array, space: float) -> Array:
    window = (round(2 * SMOOTHING * space) | 1, 1)
    return np.asarray(cv2.blur(cv2.blur(values[None], window), window)[0])
