"""Describe a strip column by column: where it may be widened, how high it reaches, where its staves part."""

from itertools import pairwise

import cv2
import numpy as np

from engine.arrays import Array
from engine.layout import Box, System
from engine.strips.model import CELLS, EMPTY, LINES, RIGID, SEAM_STEP
from engine.strips.seam_search import INK, ROWS, cheapest_paths, paper_cost

BEAM = 11  # pairs of cells; two noteheads side by side are shorter
SLOPES = (0.0, 0.12, -0.12, 0.25, -0.25, 0.42, -0.42)
HOLLOW = 5  # cells; a gap this narrow is the inside of a notehead, or lies between it and its accidental


def _slanted(slope: float) -> Array:
    rows = np.round(2 * slope * (np.arange(BEAM) - BEAM // 2)).astype(int)
    kernel = np.zeros((2 * np.abs(rows).max() + 1, BEAM), np.uint8)
    kernel[rows + len(kernel) // 2, np.arange(BEAM)] = 1
    return kernel


_HEAD = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (6, 6))
_BESIDE = np.array([[1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1]] * 3, np.uint8)  # paper on both sides of a dot
_BEAMS = [_slanted(slope) for slope in SLOPES]


def seam_costs(ink: Array, area: Box, system: System) -> list[Array]:
    """Return the grid on which the path between each pair of staves is sought."""
    costs = []
    for upper, lower in pairwise(system.staves):
        first = _row(upper.bottom, area)
        gap = ink[first : max(first + 2, _row(lower.top, area))]
        # Bar lines are crossed wherever the path runs, so they must not draw it to their thinnest place.
        across = cv2.dilate(gap, np.ones((1, 3), np.uint8)).mean(0) > 0.92
        lone = (gap[:, :-8] | gap[:, 8:]).mean(0) < 0.4  # unlike a stem, a note and a dynamic in a column
        gap = gap * ~(across & np.pad(lone, 4))
        cost = paper_cost(gap)
        if len(system.staves) > 3:  # stems seldom cross here, and a part would lose the note of a cut one
            stems = cv2.erode(gap, np.ones((CELLS, 1), np.uint8))
            cost += 3 * INK * (paper_cost(stems) == INK)
        # Where no bar line crosses the gap, the upper staff is sung, and the words in the gap are its own.
        sung = not across[_column(2, area) : _column(system.length - 2, area)].any()
        share = (np.arange(len(cost))[:, None] + 0.5) / len(cost)
        middle = 0.65 if len(system.staves) > 3 else 0.5  # in a full score each staff has its dynamics below
        costs.append(cost + (5 * (share - 0.8) ** 2 if sung else 3 * (share - middle) ** 2))
    return costs


def find_seams(costs: list[list[Array]]) -> list[list[Array]]:
    """Return the paths for several strips at once."""
    paths = iter(cheapest_paths([cost for strip in costs for cost in strip]))
    return [[next(paths) for _ in strip] for strip in costs]


def seam_rows(paths: list[Array], marks: Array, area: Box, system: System) -> Array:
    """Return the y of each seam, led round any mark that it would cut."""
    points = round((area[2] - area[0]) * CELLS) // SEAM_STEP
    seams = np.zeros((len(paths), points))
    for seam, path, (upper, lower) in zip(seams, paths, pairwise(system.staves), strict=True):
        seam[:] = upper.bottom + (path + 0.5) / ROWS
        for left, top, right, bottom in marks[(marks[:, 1] > upper.bottom) & (marks[:, 3] < lower.top)]:
            under = seam[_column(left, area) // SEAM_STEP : (_column(right, area) - 1) // SEAM_STEP + 1]
            if under.max() > top and under.min() < bottom:
                goes_up = under.mean() > (top + bottom) / 2
                under[:] = np.maximum(under, bottom + 0.1) if goes_up else np.minimum(under, top - 0.1)
    return seams


def describe(
    body: Array, solid: Array, known: Array, seams: Array, area: Box, system: System
) -> tuple[Array, Array, Array]:
    """Return the `columns` and `outline` of a strip, and its symbols.

    `body` is its ink without marks, and `known` covers the symbols that were recognised.
    """
    found_symbols = np.zeros_like(body)
    rows = np.flatnonzero(body.any(1))
    first = min(int(rows.min(initial=len(body))), _row(0, area))
    last = max(int(rows.max(initial=0)), _row(system.staves[-1].bottom, area)) + 1
    body, solid = body[first:last], solid[first:last] & body[first:last]
    area = (area[0], area[1] + first / CELLS, *area[2:])
    symbols: Array = _symbols(solid, area, system) | (solid & known[first:last])
    found_symbols[first:last] = symbols
    heads = cv2.erode(symbols, _HEAD)
    strokes = solid.copy()
    for staff in system.staves:
        for line in range(len(staff.lines)):
            row = _row(staff.top + line * staff.space, area)
            strokes[max(0, row - 2) : row + 2] = 0

    width = body.shape[1]
    cuts = np.repeat(np.round((seams - area[1]) * CELLS), SEAM_STEP, axis=1).astype(np.int16)
    edges = np.concatenate([np.zeros((1, width), np.int16), cuts, np.full((1, width), len(body), np.int16)])
    columns, outline = [], []
    for k, staff in enumerate(system.staves):
        top, bottom = max(0, int(edges[k].min())), int(edges[k + 1].max())
        ys = np.arange(top, max(top + 1, bottom), dtype=np.int16)[:, None]
        mine = (ys >= edges[k]) & (ys < edges[k + 1])
        band = slice(top, top + len(ys))
        rigid = _close((symbols[band] & mine).sum(0, dtype=np.int16) > 1, (heads[band] & mine).any(0))
        columns.append(np.where(rigid, RIGID, np.where((strokes[band] & mine).any(0), LINES, EMPTY)))
        # A bar line that runs on to the next staff says nothing of how tall this one is.
        through = np.zeros(width, np.uint8)
        for edge in edges[max(1, k) : min(k + 2, len(edges) - 1)]:
            through |= body[np.clip(edge, 0, len(body) - 1), np.arange(width)]
        through = cv2.dilate(through[None], np.ones((1, 5), np.uint8))[0]
        found = (body[band] & mine & (through == 0)).reshape(len(ys), -1, CELLS).view(np.uint64)[..., 0] > 0
        high = np.where(found.any(0), area[1] + (top + found.argmax(0)) / CELLS, staff.top)
        low = np.where(found.any(0), area[1] + (band.stop - found[::-1].argmax(0)) / CELLS, staff.bottom)
        outline.append([np.minimum(high, staff.top), np.maximum(low, staff.bottom)])
    return np.array(columns, np.uint8), np.array(outline).swapaxes(0, 1), found_symbols


def _close(rigid: Array, heads: Array) -> Array:
    """Fill narrow gaps, except those after a black notehead: a dense run has no other room."""
    edges = np.flatnonzero(rigid[1:] != rigid[:-1])[int(rigid[0]) :] + 1
    starts, stops, ends = edges[1:-2:2], edges[2:-1:2], edges[3::2]  # of each gap, and of the symbol after it
    before = np.cumsum(heads)
    after_head = before[starts] > before[np.maximum(0, starts - CELLS)]
    narrow = (stops - starts < HOLLOW) & ~(after_head & (ends - stops > 5))
    change = np.zeros(len(rigid), np.int8)
    change[starts[narrow]], change[stops[narrow]] = 1, -1
    return np.asarray(rigid | (np.cumsum(change) > 0))


def _symbols(solid: Array, area: Box, system: System) -> Array:
    """Return the ink that must keep its shape: all but beams and thin lines."""
    run = max(4, _line_weight(solid, area, system) + 2)
    tall: Array = cv2.morphologyEx(solid, cv2.MORPH_OPEN, np.ones((3, 1), np.uint8))
    pairs: Array = tall[:, ::2] & tall[:, 1::2]  # half the width makes a quarter of the work
    found: Array = np.zeros_like(pairs)
    for kernel in _BEAMS:
        found |= cv2.morphologyEx(pairs, cv2.MORPH_OPEN, kernel)
    beams = cv2.merge([found, found]).reshape(solid.shape)
    stems = cv2.erode(solid, np.ones((run, 1), np.uint8))
    upright = cv2.dilate(stems, np.ones((2, 1), np.uint8)) > cv2.dilate(beams, np.ones((3, 7), np.uint8))
    dots: Array = (tall > cv2.dilate(tall, _BESIDE)).view(np.uint8)
    return cv2.bitwise_or(
        upright.view(np.uint8), cv2.morphologyEx(dots, cv2.MORPH_OPEN, np.ones((3, 3), np.uint8))
    )


def _line_weight(solid: Array, area: Box, system: System) -> int:
    """Return how many cells thick the staff lines are."""
    staff = system.staves[0]
    rows = solid[max(0, _row(staff.top, area) - 3) : _row(staff.bottom, area) + 3, _column(0, area) :: 4]
    return round(float(np.percentile(rows.sum(0), 25)) / len(staff.lines)) if rows.size else 1


def _row(y: float, area: Box) -> int:
    return round((y - area[1]) * CELLS)


def _column(x: float, area: Box) -> int:
    return round((x - area[0]) * CELLS)
