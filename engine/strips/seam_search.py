"""Paths through white paper, from left to right."""

from collections.abc import Sequence

import cv2
import numpy as np

from engine.arrays import Array

ROWS, COLUMNS = 4, 2  # to a staff space, in the grid of a path
INK = 60.0  # the cost of crossing a cell of ink; open paper costs about 0.3
WALL = 1e4
CLIMB = 0.08  # the cost of a step up or down, besides the paper it crosses


def paper_cost(ink: Array) -> Array:
    """Return the cost of each cell of a path's grid, given ink at 8 cells a space. Wide paper is cheap."""
    height, width = max(1, ink.shape[0] // 2), max(1, ink.shape[1] // 4)
    pooled = cv2.dilate(ink, np.ones((2, 2), np.uint8), anchor=(0, 0))[::2, ::2]
    pooled = pooled[:height, : width * 2]
    distance = cv2.distanceTransform(1 - pooled, cv2.DIST_L2, 3) / ROWS
    distance = np.minimum(distance[:, ::2], distance[:, 1::2])
    # The gaps between letters, words and their accents are dearer than their width alone would make them.
    words = cv2.morphologyEx(pooled, cv2.MORPH_CLOSE, np.ones((3, 7), np.uint8))[:, ::2]
    return np.asarray(
        np.where(distance == 0, INK, 1 / (0.3 + np.minimum(distance, 3)) + 6 * words), np.float32
    )


def cheapest_paths(costs: Sequence[Array]) -> list[Array]:
    """Return the row of the cheapest path in each column of each grid. A path may climb any height at once.

    All the grids are solved together, since the time goes into the loop over columns.
    """
    if not costs:
        return []
    height, width = (max(cost.shape[axis] for cost in costs) for axis in (0, 1))
    grid = np.zeros((width, height, len(costs)))
    for k, cost in enumerate(costs):
        grid[: cost.shape[1], : cost.shape[0], k] = cost.T
        grid[:, cost.shape[0] :, k] = WALL
    climb = np.cumsum(0.5 * grid + CLIMB, axis=1) - 0.25 * grid
    best = grid  # in place: the cost of the cheapest way to each cell
    down, up = np.empty((2, height, len(costs)))
    rising = up[::-1]
    for before, here, now in zip(best, climb[1:], best[1:], strict=False):
        np.minimum.accumulate(before - here, out=down)
        np.minimum.accumulate((before + here)[::-1], out=rising)
        now += np.minimum(down + here, up - here)
    rows = np.empty((width, len(costs)), int)
    row = rows[-1] = best[-1].argmin(0)
    each = np.arange(len(costs))
    for x in range(width - 1, 0, -1):
        here = climb[x]
        row = rows[x - 1] = (best[x - 1] + np.abs(here - here[row, each])).argmin(0)
    return [rows[: cost.shape[1], k] for k, cost in enumerate(costs)]
