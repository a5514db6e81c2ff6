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
    pooled = cv2.dilate(ink.astype(np.uint8), np.ones((2, 2), np.uint8), anchor=(0, 0))[::2, ::2]
    pooled = pooled[:height, : width * 2]
    distance = cv2.distanceTransform(1 - pooled, cv2.DIST_L2, 3) / ROWS
    distance = np.minimum(distance[:, ::2], distance[:, 1::2])
    # The gaps between letters and words are dearer than their width alone would make them.
    words = cv2.morphologyEx(pooled, cv2.MORPH_CLOSE, np.ones((1, 7), np.uint8))[:, ::2]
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
    grid = np.zeros((width, len(costs), height))
    for k, cost in enumerate(costs):
        grid[: cost.shape[1], k, : cost.shape[0]] = cost.T
        grid[:, k, cost.shape[0] :] = WALL
    climb = np.cumsum(0.5 * grid + CLIMB, axis=2) - 0.25 * grid
    best = grid.copy()
    for x in range(1, width):
        before, here = best[x - 1], climb[x]
        down = np.minimum.accumulate(before - here, axis=1) + here
        up = np.minimum.accumulate((before + here)[:, ::-1], axis=1)[:, ::-1] - here
        best[x] += np.minimum(down, up)
    rows = np.empty((width, len(costs)), int)
    rows[-1] = best[-1].argmin(1)
    each = np.arange(len(costs))
    for x in range(width - 1, 0, -1):
        rows[x - 1] = (best[x - 1] + np.abs(climb[x] - climb[x][each, rows[x], None])).argmin(1)
    return [rows[: cost.shape[1], k] for k, cost in enumerate(costs)]
