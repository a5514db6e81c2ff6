"""Keep slurs smooth and beams straight in a justified line.

Widening only the columns between symbols would put a kink in every sloping line at every note. So only
symbols follow that stepped map. Ink away from them follows a smoothed one, and ink between two stems
follows the stems.
"""

from collections.abc import Callable

import cv2
import numpy as np

from engine.arrays import Array

GRID = 4  # points a space at which the shift is worked out


def eased(
    xs: Array, ys: Array, rigid: Callable[[Array, Array], Array], space: float, cuts: tuple[float, float]
) -> Array | None:
    """Return how far right of `xs` to read each pixel, in spaces; None where the map has no steps."""
    columns, rows = (max(2, round(len(along) * GRID / space)) for along in (xs, ys))
    if columns < 4 * GRID:
        return None
    stepped, down = (
        np.interp((np.arange(count) + 0.5) * len(along) / count - 0.5, np.arange(len(along)), along)
        for along, count in ((xs, columns), (ys, rows))
    )
    # Mirrored about its ends, so that a slur still meets the edge of the run where it did.
    pad = 8 * GRID
    padded = np.pad(stepped, pad, "reflect", reflect_type="odd")
    steps = (stepped - cv2.GaussianBlur(padded[None], (2 * pad + 1, 1), 2.5 * GRID)[0, pad:-pad]).astype(
        np.float32
    )
    if np.abs(steps).max() < 0.04:
        return None
    held = rigid(stepped, down)
    weight = held.astype(np.float32)

    def spread(values: Array) -> Array:
        return cv2.GaussianBlur(values, (8 * GRID + 1, 5), 1.3 * GRID, sigmaY=0.8)

    shift = spread(weight * steps) / (spread(weight) + 0.02) - steps
    shift *= 1 - cv2.blur(weight, (3, 3))
    shift *= np.clip(np.minimum(stepped - cuts[0], cuts[1] - stepped) - 0.3, 0, 1)  # the cuts stay put
    # Never read past a neighbouring symbol, or it would show twice.
    before = np.maximum.accumulate(np.where(held, stepped, stepped[0]), axis=1)
    after = np.minimum.accumulate(np.where(held, stepped, stepped[-1])[:, ::-1], axis=1)[:, ::-1]
    shift = np.clip(shift, before - stepped, after - stepped).astype(np.float32)
    return cv2.resize(shift, (len(xs), len(ys)))
