"""Trace the staves of a missed system, in a box that the player has drawn.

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
from stand.corrections.find_bar_lines import HEADER_WIDTH, find_bar_lines
from stand.corrections.locate import SHARE_DIGITS, spot_of

STAFF_LINES = 5
COLUMNS = 16  # in which a staff is followed across the box
MIDDLE_COLUMNS = 4  # of those, in which it is first sought
SLOPE_COLUMNS = 4 * COLUMNS  # in which its slope is measured; a box needs a pixel for each
MIN_BOX_HEIGHT = 20  # pixels
MAX_SLOPE = 0.2
SLOPE_STEP = 2  # pixels of rise over the width, between the slopes that are tried
SPACES = 4.0 * 1.02 ** np.arange(140)  # pixels from line to line that are tried
MIN_CONTRAST = 0.08  # between a staff's weakest line and the paper within it; 1 is black on white
MIN_RELATIVE_CONTRAST = 0.4  # share of the clearest staff's
WEAKEST_LINE_WEIGHT = 2  # against 1 for the mean of a staff's lines
MIN_STAFF_DISTANCE = 6  # staff spaces between top lines
COLUMNS_PER_SPACE_OF_DRIFT = 3  # a staff rises or falls by no more than a space in so many columns
LINE_WINDOW = 3  # pixels down, within which a staff line is sought
USUAL_LINE_PERCENTILE = 75  # of the darkness of the lines along the box
MIN_LINE_DARKNESS = 0.4  # share of that, where the staves have not ended
MIN_SYSTEM_LENGTH = 2 * HEADER_WIDTH  # staff spaces


class NoStaffError(StandError):
    """Nothing like a staff lies where the player pointed."""

    def __init__(self) -> None:
        super().__init__("No five-line staff was found there. Draw a box that holds the whole system.")


def trace_system(image: Grey, page: Page, number: int, area: Box) -> AddSystem:
    """Return the edit that makes one system of the staves in an area, given in shares of the page."""
    xs, ys = np.clip(np.sort(np.reshape(area, (2, 2)), axis=0), 0, 1).T
    (left, right), (top, bottom) = (xs * page.width).astype(int), (ys * page.height).astype(int)
    ink = 1 - image[top:bottom, left:right].astype(np.float32) / 255
    if ink.shape[0] < MIN_BOX_HEIGHT or ink.shape[1] < SLOPE_COLUMNS:
        raise NoStaffError
    staves = [staff + np.array([left, top]) for staff in _find_staves(ink)]
    system = make_system(staves)
    shares = [(staff / (page.width, page.height)).round(SHARE_DIGITS).tolist() for staff in staves]
    return AddSystem(
        page=number,
        at=spot_of(page, system, system.length / 2),
        staves=[[[(x, y) for x, y in line] for line in staff] for staff in shares],
        bar_lines=[spot_of(page, system, x) for x in find_bar_lines(image, system)],
    )


def _find_staves(ink: Array) -> list[Array]:
    """Return each staff as an array of shape (5, points, 2)."""
    height, width = ink.shape
    slope = _slope(ink)
    level = cv2.warpAffine(ink, np.array([[1, 0, 0], [-slope, 1, slope * width / 2]]), (width, height))
    columns = cv2.resize(level, (COLUMNS, height), interpolation=cv2.INTER_AREA).T
    middle = columns[(COLUMNS - MIDDLE_COLUMNS) // 2 : (COLUMNS + MIDDLE_COLUMNS) // 2].mean(0)
    space = float(max(SPACES, key=lambda space: _staff_scores(middle, space).max()))
    scores = _staff_scores(middle, space)
    least = max(MIN_CONTRAST, MIN_RELATIVE_CONTRAST * scores.max())
    apart = MIN_STAFF_DISTANCE * space
    tops = []
    while scores.max() > least:
        tops.append(int(scores.argmax()))
        scores[max(0, round(tops[-1] - apart)) : round(tops[-1] + apart)] = 0
    if not tops:
        raise NoStaffError
    column_scores = np.array([_staff_scores(column, space) for column in columns])
    centres = (np.arange(COLUMNS) + 0.5) * width / COLUMNS
    paths = [np.interp(np.arange(width), centres, _follow(column_scores, top, space)) for top in sorted(tops)]
    # Stems and bar lines show how verticals lean, and the points of each column must follow them.
    first, last = max(0, min(tops)), round(max(tops) + (STAFF_LINES - 1) * space)
    lean = _slope(np.ascontiguousarray(level[first:last].T))
    columns_at = np.linspace(*_extent(level, paths, space), COLUMNS)
    steps = space * np.arange(STAFF_LINES)[:, None]
    staves = []
    for top, path in zip(sorted(tops), paths, strict=True):
        xs = columns_at + lean * (top + steps - (first + last) / 2)
        ys = np.interp(xs, np.arange(width), path) + 0.5 + slope * (xs - width / 2) + steps
        staves.append(np.stack([xs, ys], axis=-1))
    return staves


def _slope(ink: Array) -> float:
    """Return the slope at which the rows of ink are sharpest."""
    height, width = ink.shape
    narrow = cv2.resize(ink, (SLOPE_COLUMNS, height), interpolation=cv2.INTER_AREA)
    step = width / narrow.shape[1]

    def sharpness(slope: float) -> float:
        shear = np.array([[1, 0, 0], [-slope * step, 1, slope * width / 2]])
        return float(np.square(np.diff(cv2.warpAffine(narrow, shear, narrow.shape[::-1]).sum(1))).sum())

    return float(max(np.arange(-MAX_SLOPE, MAX_SLOPE, SLOPE_STEP / width), key=sharpness))


def _staff_scores(profile: Array, space: float) -> Array:
    """Score each row as a staff's top line. The weakest line counts most, so ledger lines do not pass."""
    rows = np.arange(len(profile))
    offsets = [k * space / 2 for k in range(2 * STAFF_LINES - 1)]
    samples = np.array([np.interp(rows + offset, rows, profile, right=0) for offset in offsets])
    lines, paper = samples[::2], samples[1::2]
    darkness = (WEAKEST_LINE_WEIGHT * lines.min(0) + lines.mean(0)) / (WEAKEST_LINE_WEIGHT + 1)
    return np.asarray(darkness - paper.mean(0))


def _follow(column_scores: Array, top: int, space: float) -> Array:
    """Follow a staff from the middle column to both sides, holding its course where it fades."""
    path = np.full(COLUMNS, float(top))
    drift = max(1, int(space / COLUMNS_PER_SPACE_OF_DRIFT))
    for order in (range(COLUMNS // 2, COLUMNS), range(COLUMNS // 2, -1, -1)):
        row = top
        for column in order:
            start = max(0, row - drift)
            near = column_scores[column, start : row + drift + 1]
            if near.max() > MIN_CONTRAST:
                row = start + int(near.argmax())
            path[column] = row
    padded = np.pad(path, 1, mode="edge")
    return np.asarray((padded[:-2] + 2 * path + padded[2:]) / 4)


def _extent(level: Array, paths: list[Array], space: float) -> tuple[int, int]:
    """Return where the lines begin and end."""
    height, width = level.shape
    thick = cv2.dilate(level, np.ones((LINE_WINDOW, 1), np.uint8))
    rows = np.array([path + k * space for path in paths for k in range(STAFF_LINES)]).round().astype(int)
    darkness = np.median(thick[rows.clip(0, height - 1), np.arange(width)], axis=0)
    places = np.flatnonzero(darkness > MIN_LINE_DARKNESS * np.percentile(darkness, USUAL_LINE_PERCENTILE))
    breaks = [0, *(np.flatnonzero(np.diff(places) > space) + 1), len(places)]
    start, stop = max(pairwise(breaks), key=lambda span: span[1] - span[0])
    if stop - start < MIN_SYSTEM_LENGTH * space:
        raise NoStaffError
    return int(places[start]), int(places[stop - 1]) + 1
