"""Chooses how many pixels a page is worked on: enough for its staves, and no more."""

import math

import cv2
import numpy as np

from engine.arrays import Array, Grey

USUAL_PIXELS = 9_000_000  # about A4 at 300 dpi
KEPT_PIXELS = 14_000_000  # a bitmap up to this size, such as a phone photo, is left as it is
MAX_WORKING_PIXELS = 32_000_000  # however small the staves are
MAX_SIDE = 30_000  # OpenCV's warps address pixels with 16 bits
MIN_SPACE = 12.0  # pixels from line to line that still look sharp on a tablet
PROBES = 40  # rows, and columns, on which the staff space is measured
MAX_USEFUL_SCALE = 0.9  # a slighter reduction is not made
WHOLE_FACTOR_TOLERANCE = 0.2  # share by which a whole factor may miss the wanted scale
MIN_EDGE_CONTRAST = 30  # grey levels, from paper to a staff line
STEP_TOLERANCE = 0.15  # share by which the spaces of one staff may differ
MIN_MEASURED_SPACE = 4  # pixels
SPACES_PER_STAFF = 4


def reduce(grey: Grey) -> Grey:
    """Shrink a very large bitmap. A long strip or an orchestral page keeps more pixels than most."""
    height, width = grey.shape
    if grey.size <= KEPT_PIXELS and max(grey.shape) <= MAX_SIDE:
        return grey
    space = staff_space(grey)
    needed = MIN_SPACE / space if space else 0.0
    scale = min(max(math.sqrt(USUAL_PIXELS / grey.size), needed), largest_scale(width, height))
    if scale > MAX_USEFUL_SCALE and largest_scale(width, height) >= 1:
        return grey
    # A whole factor is ten times as fast, and sharper.
    factor = round(1 / scale)
    if (
        abs(factor * scale - 1) < WHOLE_FACTOR_TOLERANCE
        and factor * largest_scale(width, height) >= 1
        and min(grey.shape) > factor
    ):
        grey = grey[: height - height % factor, : width - width % factor]
        size = (width // factor, height // factor)
    else:
        size = (max(1, int(width * scale)), max(1, int(height * scale)))
    return cv2.resize(grey, size, interpolation=cv2.INTER_AREA)


def largest_scale(width: float, height: float) -> float:
    return min(math.sqrt(MAX_WORKING_PIXELS / (width * height)), MAX_SIDE / max(width, height))


def staff_space(grey: Grey) -> float | None:
    """Estimate the pixels from one staff line to the next, whichever way up the page lies."""
    height, width = grey.shape
    columns, rows = grey[:, :: width // PROBES + 1].T, grey[:: height // PROBES + 1]
    spaces = max(_even_steps(columns), _even_steps(rows), key=len)
    return float(np.median(spaces)) if len(spaces) >= PROBES else None


def _even_steps(probes: Array) -> Array:
    """Return the step wherever a probe crosses five evenly spaced lines."""
    values = probes.astype(np.int16).ravel()
    # An edge, not a level, so that shadow and faded ink do not matter.
    falling = values[:-2] - values[2:] > MIN_EDGE_CONTRAST
    steps = np.diff(np.flatnonzero(falling[1:] & ~falling[:-1]))
    if len(steps) < SPACES_PER_STAFF:
        return steps[:0]
    windows = np.lib.stride_tricks.sliding_window_view(steps, SPACES_PER_STAFF)
    mean = windows.mean(1)
    tolerance = np.maximum(1, STEP_TOLERANCE * mean)
    return np.asarray(mean[(np.ptp(windows, axis=1) <= tolerance) & (mean >= MIN_MEASURED_SPACE)])
