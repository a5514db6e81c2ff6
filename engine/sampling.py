"""Resamples a picture along a coarse grid of places, between which the map is interpolated."""

import math
from functools import cache

import cv2
import numpy as np

from engine.arrays import Array, Grey

WHITE = (255, 255, 255)
PIXELS_AT_ONCE = 1 << 16  # so that their places stay in the processor's cache
MIN_TILES = 12_000  # with fewer, finding the white paper takes as long as sampling it
INK_REACH = 2  # pixels beyond a tile from which ink may reach it, by interpolation and rounding


def sample(picture: Grey, places: Array, step: int, *, nearest: bool = False) -> Grey:
    """Return what lies under `places`, each the middle of a square of an even `step` pixels in the result.

    The grid has a square more all round. Beyond the picture lies 255. `nearest` suits a map of labels.
    """
    if not nearest and picture.ndim == 2 and math.prod(places.shape[:2]) >= MIN_TILES:
        return _sample_ink(picture, places, step)
    across, down = (
        cv2.resize(places[..., axis] - 0.5, None, fx=step, fy=step)[step:-step, step:-step] for axis in (0, 1)
    )
    how = cv2.INTER_NEAREST if nearest else cv2.INTER_LINEAR
    return np.asarray(cv2.remap(picture, across, down, how, borderValue=WHITE))


def _sample_ink(grey: Grey, places: Array, step: int) -> Grey:
    """Sample only the tiles that are not white paper. A tile lies between four places."""
    rows, columns = len(places) - 1, places.shape[1] - 1
    planes = np.ascontiguousarray(np.moveaxis(places, 2, 0), np.float32) - np.float32(0.5)
    inked = np.flatnonzero(_near_ink(grey, planes))
    corners = (inked + inked // columns)[:, None] + [0, 1, columns + 1, columns + 2]
    tiles = np.full((rows * columns, step * step), 255, np.uint8)
    at_once = max(1, PIXELS_AT_ONCE // step**2)
    for first in range(0, len(inked), at_once):
        some = slice(first, first + at_once)
        across, down = (plane.take(corners[some]) @ _corner_weights(step) for plane in planes)
        tiles[inked[some]] = cv2.remap(grey, across, down, cv2.INTER_LINEAR, borderValue=WHITE)
    # Each row of a tile is moved as one item, which is many times faster than by the pixel.
    lines = tiles.view(f"V{step}").reshape(rows, columns, step).swapaxes(1, 2)
    whole = np.ascontiguousarray(lines).view(np.uint8).reshape(rows * step, columns * step)
    return np.ascontiguousarray(whole[step // 2 : -step // 2, step // 2 : -step // 2])


def _near_ink(grey: Grey, planes: Array) -> Array:
    """Tell for each tile whether any pixel that it may read is not white."""
    falling, rising = planes[:, 1:, 1:] - planes[:, :-1, :-1], planes[:, 1:, :-1] - planes[:, :-1, 1:]
    middles = planes[:, :-1, :-1] + falling / 2
    reach = math.ceil(max(abs(falling).max(), abs(rising).max()) / 2) + INK_REACH
    corner = np.maximum(0, np.floor(middles.min((1, 2))) - reach)
    (left, top), (right, bottom) = (
        corner.astype(int),
        np.maximum(0, middles.max((1, 2)) + reach + 2).astype(int),
    )
    part = grey[top:bottom, left:right]
    if not part.size:
        return np.zeros(middles.shape[1:], bool)
    darkest = cv2.erode(part, np.ones((2 * reach + 1,) * 2, np.uint8))
    across, down = middles - corner[:, None, None]
    return np.asarray(
        cv2.remap(darkest, across, down, cv2.INTER_NEAREST, borderMode=cv2.BORDER_REPLICATE) < 255
    )


@cache
def _corner_weights(step: int) -> Array:
    """Return the share of each of a tile's four corners in the place of each of its pixels."""
    onward = (np.arange(step) + 0.5) / step
    along = np.array([1 - onward, onward], np.float32)
    return np.kron(along, along)
