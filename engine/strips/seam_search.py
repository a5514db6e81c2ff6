"""Finds seams: the cheapest paths through white paper, from left to right."""

from collections.abc import Sequence

import cv2
import numpy as np

from engine.arrays import Array

PATH_ROWS, PATH_COLUMNS = 4, 2  # to a staff space, in the grid of a path
INK_COST = 60.0  # of crossing a cell of ink; open paper costs about 0.3
WALL_COST = 1e4  # of a cell that no path may enter
CLIMB_COST = 0.08  # of a step up or down, besides the paper it crosses
CLIMB_WEIGHT = 0.5  # share of a cell's cost that is paid for climbing through it
CLEARANCE_OFFSET = 0.3  # staff spaces; paper costs 1 over this plus its distance from ink
MAX_CLEARANCE = 3  # staff spaces, beyond which paper is no cheaper
INSIDE_WORD_COST = 6  # added between letters
LETTER_GAP = (3, 7)  # rows and columns, at 4 to a staff space, of a gap inside a word


def paper_cost(ink: Array) -> Array:
    """Return the cost of each cell of a path's grid, given ink at 8 cells a space. Wide paper is cheap."""
    height, width = max(1, ink.shape[0] // 2), max(1, ink.shape[1] // 4)
    pooled = cv2.dilate(ink, np.ones((2, 2), np.uint8), anchor=(0, 0))[::2, ::2]
    pooled = pooled[:height, : width * 2]
    distance = cv2.distanceTransform(1 - pooled, cv2.DIST_L2, 3) / PATH_ROWS
    distance = np.minimum(distance[:, ::2], distance[:, 1::2])
    # The gaps between letters, words and their accents cost more than their width alone would make them.
    words = cv2.morphologyEx(pooled, cv2.MORPH_CLOSE, np.ones(LETTER_GAP, np.uint8))[:, ::2]
    return np.asarray(
        np.where(
            distance == 0,
            INK_COST,
            1 / (CLEARANCE_OFFSET + np.minimum(distance, MAX_CLEARANCE)) + INSIDE_WORD_COST * words,
        ),
        np.float32,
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
        grid[:, cost.shape[0] :, k] = WALL_COST
    climb = np.cumsum(CLIMB_WEIGHT * grid + CLIMB_COST, axis=1) - CLIMB_WEIGHT / 2 * grid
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
