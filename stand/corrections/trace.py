"""Look at the ink again where the player points: for staves that were missed.

The player has said that they are there, so this search needs no model and accepts weak evidence.
"""

from itertools import pairwise

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.errors import StandError
from engine.layout import Box, Page
from engine.mesh import make_system
from stand.corrections.edits import AddSystem
from stand.corrections.find_bar_lines import HEADER, find_bar_lines
from stand.corrections.locate import spot_of

COLUMNS = 16  # in which a staff is followed across the box
MOST_SLOPE = 0.2
SPACES = 4.0 * 1.02 ** np.arange(140)  # pixels from line to line
LEAST_CONTRAST = 0.08  # between a staff's weakest line and the paper within it; 1 is black on white


class NoStaffError(StandError):
    """Nothing like a staff lies where the player pointed."""

    def __init__(self) -> None:
        super().__init__("No five-line staff was found there. Draw a box that holds the whole system.")


def trace_system(image: Grey, page: Page, number: int, area: Box) -> AddSystem:
    """Return the edit that makes one system of the staves in an area, given in shares of the page."""
    xs, ys = np.clip(np.sort(np.reshape(area, (2, 2)), axis=0), 0, 1).T
    (left, right), (top, bottom) = (xs * page.width).astype(int), (ys * page.height).astype(int)
    ink = 1 - image[top:bottom, left:right].astype(np.float32) / 255
    if ink.shape[0] < 20 or ink.shape[1] < 4 * COLUMNS:
        raise NoStaffError
    staves = [staff + np.array([left, top]) for staff in _find_staves(ink)]
    system = make_system(staves)
    size = (page.width, page.height)
    return AddSystem(
        page=number,
        at=spot_of(page, system, system.length / 2),
        staves=[[[(x, y) for x, y in line] for line in (staff / size).round(5).tolist()] for staff in staves],
        bar_lines=[spot_of(page, system, x) for x in find_bar_lines(image, system)],
    )


def _find_staves(ink: Array) -> list[Array]:
    """Return each staff as an array of shape (5, points, 2)."""
    height, width = ink.shape
    slope = _slope(ink)
    level = cv2.warpAffine(ink, np.array([[1, 0, 0], [-slope, 1, slope * width / 2]]), (width, height))
    columns = cv2.resize(level, (COLUMNS, height), interpolation=cv2.INTER_AREA).T
    middle = columns[COLUMNS // 2 - 2 : COLUMNS // 2 + 2].mean(0)
    space = float(max(SPACES, key=lambda space: _comb(middle, space).max()))
    scores = _comb(middle, space)
    least = max(LEAST_CONTRAST, 0.4 * scores.max())
    tops = []
    while scores.max() > least:
        tops.append(int(scores.argmax()))
        scores[max(0, round(tops[-1] - 6 * space)) : round(tops[-1] + 6 * space)] = 0
    if not tops:
        raise NoStaffError
    combs = np.array([_comb(column, space) for column in columns])
    centres = (np.arange(COLUMNS) + 0.5) * width / COLUMNS
    paths = [np.interp(np.arange(width), centres, _follow(combs, top, space)) for top in sorted(tops)]
    # Stems and bar lines show how uprights lean, and the points of each column must follow them.
    first, last = max(0, min(tops)), round(max(tops) + 4 * space)
    lean = _slope(np.ascontiguousarray(level[first:last].T))
    columns_at = np.linspace(*_extent(level, paths, space), COLUMNS)
    steps = space * np.arange(5)[:, None]
    staves = []
    for top, path in zip(sorted(tops), paths, strict=True):
        xs = columns_at + lean * (top + steps - (first + last) / 2)
        ys = np.interp(xs, np.arange(width), path) + 0.5 + slope * (xs - width / 2) + steps
        staves.append(np.stack([xs, ys], axis=-1))
    return staves


def _slope(ink: Array) -> float:
    height, width = ink.shape
    narrow = cv2.resize(ink, (4 * COLUMNS, height), interpolation=cv2.INTER_AREA)
    step = width / narrow.shape[1]

    def sharpness(slope: float) -> float:
        shear = np.array([[1, 0, 0], [-slope * step, 1, slope * width / 2]])
        return float(np.square(np.diff(cv2.warpAffine(narrow, shear, narrow.shape[::-1]).sum(1))).sum())

    return float(max(np.arange(-MOST_SLOPE, MOST_SLOPE, 2 / width), key=sharpness))


def _comb(profile: Array, space: float) -> Array:
    """Score each row as a staff's top line. The weakest line counts most, so ledger lines do not pass."""
    rows = np.arange(len(profile))
    taps = np.array([np.interp(rows + k * space / 2, rows, profile, right=0) for k in range(9)])
    lines, paper = taps[::2], taps[1::2]
    return np.asarray((2 * lines.min(0) + lines.mean(0)) / 3 - paper.mean(0))


def _follow(combs: Array, top: int, space: float) -> Array:
    """Follow a staff from the middle column to both sides, holding its course where it fades."""
    path = np.full(COLUMNS, float(top))
    reach = max(1, int(space / 3))
    for order in (range(COLUMNS // 2, COLUMNS), range(COLUMNS // 2, -1, -1)):
        row = top
        for column in order:
            start = max(0, row - reach)
            near = combs[column, start : row + reach + 1]
            if near.max() > LEAST_CONTRAST:
                row = start + int(near.argmax())
            path[column] = row
    padded = np.pad(path, 1, mode="edge")
    return np.asarray((padded[:-2] + 2 * path + padded[2:]) / 4)


def _extent(level: Array, paths: list[Array], space: float) -> tuple[int, int]:
    """Return where the lines begin and end."""
    height, width = level.shape
    thick = cv2.dilate(level, np.ones((3, 1), np.uint8))
    rows = np.array([path + k * space for path in paths for k in range(5)]).round().astype(int)
    lined = np.median(thick[rows.clip(0, height - 1), np.arange(width)], axis=0)
    places = np.flatnonzero(lined > 0.4 * np.percentile(lined, 75))
    breaks = [0, *(np.flatnonzero(np.diff(places) > space) + 1), len(places)]
    start, stop = max(pairwise(breaks), key=lambda run: run[1] - run[0])
    if stop - start < 2 * HEADER * space:
        raise NoStaffError
    return int(places[start]), int(places[stop - 1]) + 1
