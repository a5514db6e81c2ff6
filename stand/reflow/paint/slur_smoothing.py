"""Keep slurs smooth and beams straight in a justified line.

Widening only the columns between symbols would put a kink in every sloping line at every note. So only
symbols follow that stepped map. Ink away from them follows a smoothed one, and ink between two stems
follows the stems.
"""

from collections.abc import Callable

import cv2
import numpy as np

from engine.arrays import Array

GRID = 4  # points a staff space at which the shift is worked out
MIN_WIDTH = 4 * GRID  # points; a narrower segment is not smoothed
MIN_STEP = 0.04  # staff spaces between the stepped map and the smoothed one, for smoothing to be worth it
MAP_BLUR_RADIUS = 8 * GRID  # points
MAP_BLUR_SIGMA = 2.5 * GRID  # points
# How far a symbol draws the ink around it along.
PULL_WINDOW = (8 * GRID + 1, 5)  # points, across and down
PULL_SIGMA_ACROSS = 1.3 * GRID  # points
PULL_SIGMA_DOWN = 0.8  # points
SMOOTH_MAP_WEIGHT = 0.02  # against a weight of 1 inside a symbol
SYMBOL_EDGE_BLUR = (3, 3)  # points
FIXED_AT_CUT = 0.3  # staff spaces from a cut in which nothing is shifted


def smoothing_shift(
    xs: Array,
    ys: Array,
    near_symbol: Callable[[Array, Array], Array],
    space: float,
    cuts: tuple[float, float],
) -> Array | None:
    """Return how many staff spaces right of `xs` to sample, on a grid; None if the map has no steps."""
    columns, rows = (max(2, round(len(along) * GRID / space)) for along in (xs, ys))
    if columns < MIN_WIDTH:
        return None
    stepped, down = (
        np.interp((np.arange(count) + 0.5) * len(along) / count - 0.5, np.arange(len(along)), along)
        for along, count in ((xs, columns), (ys, rows))
    )
    # Mirrored about its ends, so that a slur still meets the edge of the segment where it did.
    pad = MAP_BLUR_RADIUS
    if columns > pad:  # the same, but quicker
        before, after = 2 * stepped[0] - stepped[pad:0:-1], 2 * stepped[-1] - stepped[-2 : -pad - 2 : -1]
        padded = np.concatenate([before, stepped, after])
    else:
        padded = np.pad(stepped, pad, "reflect", reflect_type="odd")
    smoothed = cv2.GaussianBlur(padded[None], (2 * pad + 1, 1), MAP_BLUR_SIGMA)[0, pad:-pad]
    steps = (stepped - smoothed).astype(np.float32)
    if np.abs(steps).max() < MIN_STEP:
        return None
    held = near_symbol(stepped, down)
    weight, stepped = held.astype(np.float32), stepped.astype(np.float32)

    def blurred(values: Array) -> Array:
        return cv2.GaussianBlur(values, PULL_WINDOW, PULL_SIGMA_ACROSS, sigmaY=PULL_SIGMA_DOWN)

    shift = blurred(weight * steps) / (blurred(weight) + SMOOTH_MAP_WEIGHT) - steps
    shift *= 1 - cv2.blur(weight, SYMBOL_EDGE_BLUR)
    shift *= np.clip(np.minimum(stepped - cuts[0], cuts[1] - stepped) - FIXED_AT_CUT, 0, 1)
    # Never sample past a neighbouring symbol, or it would show twice.
    before = np.maximum.accumulate(np.where(held, stepped, stepped[0]), axis=1)
    after = np.minimum.accumulate(np.where(held, stepped, stepped[-1])[:, ::-1], axis=1)[:, ::-1]
    return np.asarray(np.minimum(np.maximum(shift, before - stepped), after - stepped))
