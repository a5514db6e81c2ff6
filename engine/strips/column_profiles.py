"""Describes each column of a strip: whether it may be widened, and how high and low its ink reaches."""

import cv2
import numpy as np

from engine.arrays import Array
from engine.layout import Box, System
from engine.strips.model import CELLS_PER_SPACE, EMPTY, LINES, RIGID, SEAM_STEP, cell_column, cell_row

MIN_BEAM_LENGTH = 11  # pairs of cells; two noteheads side by side are shorter

# In cells.
MIN_OPEN_GAP = 5  # a narrower gap is the inside of a notehead, or lies between it and its accidental
MAX_STEM_WIDTH = 5  # anything wider after a notehead is the next symbol
HEAD_SIZE = 6  # of a disc that fits inside a black notehead
STAFF_LINE_MARGIN = 2  # above and below the middle of a staff line
BAR_LINE_WIDTH = 5  # ignored around ink that crosses a seam
MIN_UPRIGHT_RUN = 4  # of ink in a column, for it to be part of a symbol
UPRIGHT_RUN_MARGIN = 2  # by which that run must exceed a staff line's thickness
MIN_BEAM_THICKNESS = 3
BEAM_HALO = (3, 7)  # rows and columns around a beam that count as part of it
MIN_DOT_SIZE = 3
THICKNESS_MARGIN = 3  # beyond a staff, in measuring its lines' thickness
THICKNESS_STEP = 4  # between the columns that are measured

THICKNESS_PERCENTILE = 25  # of those columns; the emptier ones hold only staff lines
BEAM_SLOPES = (0.0, 0.12, -0.12, 0.25, -0.25, 0.42, -0.42)


def _slanted(slope: float) -> Array:
    rows = np.round(2 * slope * (np.arange(MIN_BEAM_LENGTH) - MIN_BEAM_LENGTH // 2)).astype(int)
    kernel = np.zeros((2 * np.abs(rows).max() + 1, MIN_BEAM_LENGTH), np.uint8)
    kernel[rows + len(kernel) // 2, np.arange(MIN_BEAM_LENGTH)] = 1
    return kernel


_HEAD = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (HEAD_SIZE, HEAD_SIZE))
_DOT_SIDES = np.array([[1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1]] * 3, np.uint8)  # paper on both sides of a dot
_BEAMS = [_slanted(slope) for slope in BEAM_SLOPES]


def profile_columns(
    body: Array, solid: Array, known: Array, seams: Array, area: Box, system: System
) -> tuple[Array, Array, Array]:
    """Return the `columns` and `outline` of a strip, and its symbols.

    `body` is its ink without marks, and `known` covers the symbols that were recognised.
    """
    found_symbols = np.zeros_like(body)
    rows = np.flatnonzero(body.any(1))
    first = min(int(rows.min(initial=len(body))), cell_row(0, area))
    last = max(int(rows.max(initial=0)), cell_row(system.staves[-1].bottom, area)) + 1
    body, solid = body[first:last], solid[first:last] & body[first:last]
    area = (area[0], area[1] + first / CELLS_PER_SPACE, *area[2:])
    symbols: Array = _symbols(solid, area, system) | (solid & known[first:last])
    found_symbols[first:last] = symbols
    heads = cv2.erode(symbols, _HEAD)
    strokes = solid.copy()
    for staff in system.staves:
        for line in range(len(staff.lines)):
            row = cell_row(staff.top + line * staff.space, area)
            strokes[max(0, row - STAFF_LINE_MARGIN) : row + STAFF_LINE_MARGIN] = 0

    width = body.shape[1]
    cuts = np.repeat(np.round((seams - area[1]) * CELLS_PER_SPACE), SEAM_STEP, axis=1).astype(np.int16)
    edges = np.concatenate([np.zeros((1, width), np.int16), cuts, np.full((1, width), len(body), np.int16)])
    columns, outline = [], []
    for k, staff in enumerate(system.staves):
        top, bottom = max(0, int(edges[k].min())), int(edges[k + 1].max())
        ys = np.arange(top, max(top + 1, bottom), dtype=np.int16)[:, None]
        mine = (ys >= edges[k]) & (ys < edges[k + 1])
        band = slice(top, top + len(ys))
        rigid = _close_gaps((symbols[band] & mine).sum(0, dtype=np.int16) > 1, (heads[band] & mine).any(0))
        columns.append(np.where(rigid, RIGID, np.where((strokes[band] & mine).any(0), LINES, EMPTY)))
        # A bar line that runs on to the next staff says nothing of how tall this one is.
        through = np.zeros(width, np.uint8)
        for edge in edges[max(1, k) : min(k + 2, len(edges) - 1)]:
            through |= body[np.clip(edge, 0, len(body) - 1), np.arange(width)]
        through = cv2.dilate(through[None], np.ones((1, BAR_LINE_WIDTH), np.uint8))[0]
        found = (body[band] & mine & (through == 0)).reshape(len(ys), -1, CELLS_PER_SPACE).view(np.uint64)[
            ..., 0
        ] > 0
        high = np.where(found.any(0), area[1] + (top + found.argmax(0)) / CELLS_PER_SPACE, staff.top)
        low = np.where(
            found.any(0), area[1] + (band.stop - found[::-1].argmax(0)) / CELLS_PER_SPACE, staff.bottom
        )
        outline.append([np.minimum(high, staff.top), np.maximum(low, staff.bottom)])
    return np.array(columns, np.uint8), np.array(outline).swapaxes(0, 1), found_symbols


def _close_gaps(rigid: Array, heads: Array) -> Array:
    """Fill narrow gaps, except those after a black notehead: a dense run has no other room."""
    edges = np.flatnonzero(rigid[1:] != rigid[:-1])[int(rigid[0]) :] + 1
    starts, stops, ends = edges[1:-2:2], edges[2:-1:2], edges[3::2]  # of each gap, and of the symbol after it
    before = np.cumsum(heads)
    after_head = before[starts] > before[np.maximum(0, starts - CELLS_PER_SPACE)]
    narrow = (stops - starts < MIN_OPEN_GAP) & ~(after_head & (ends - stops > MAX_STEM_WIDTH))
    change = np.zeros(len(rigid), np.int8)
    change[starts[narrow]], change[stops[narrow]] = 1, -1
    return np.asarray(rigid | (np.cumsum(change) > 0))


def _symbols(solid: Array, area: Box, system: System) -> Array:
    """Return the ink that must keep its shape: all but beams and thin lines."""
    run = max(MIN_UPRIGHT_RUN, _line_thickness(solid, area, system) + UPRIGHT_RUN_MARGIN)
    tall: Array = cv2.morphologyEx(solid, cv2.MORPH_OPEN, np.ones((MIN_BEAM_THICKNESS, 1), np.uint8))
    pairs: Array = tall[:, ::2] & tall[:, 1::2]  # half the width makes a quarter of the work
    found: Array = np.zeros_like(pairs)
    for kernel in _BEAMS:
        found |= cv2.morphologyEx(pairs, cv2.MORPH_OPEN, kernel)
    beams = cv2.merge([found, found]).reshape(solid.shape)
    stems = cv2.erode(solid, np.ones((run, 1), np.uint8))
    upright = cv2.dilate(stems, np.ones((2, 1), np.uint8)) > cv2.dilate(beams, np.ones(BEAM_HALO, np.uint8))
    dots: Array = (tall > cv2.dilate(tall, _DOT_SIDES)).view(np.uint8)
    return cv2.bitwise_or(
        upright.view(np.uint8),
        cv2.morphologyEx(dots, cv2.MORPH_OPEN, np.ones((MIN_DOT_SIZE, MIN_DOT_SIZE), np.uint8)),
    )


def _line_thickness(solid: Array, area: Box, system: System) -> int:
    """Return how many cells thick the staff lines are."""
    staff = system.staves[0]
    rows = solid[
        max(0, cell_row(staff.top, area) - THICKNESS_MARGIN) : cell_row(staff.bottom, area)
        + THICKNESS_MARGIN,
        cell_column(0, area) :: THICKNESS_STEP,
    ]
    return (
        round(float(np.percentile(rows.sum(0), THICKNESS_PERCENTILE)) / len(staff.lines)) if rows.size else 1
    )
