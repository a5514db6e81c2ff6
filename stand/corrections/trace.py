"""Look at the ink again where the player points: for staves that were missed, and for bar lines.

The player has said that they are there, so these searches need no model and accept weak evidence.
"""

from itertools import pairwise

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.errors import StandError
from engine.layout import Box, Page, System
from engine.mesh import Mesh, make_system
from stand.corrections.edits import AddSystem
from stand.corrections.locate import spot_of

COLUMNS = 16  # in which a staff is followed across the box
MOST_SLOPE = 0.2
SPACES = 4.0 * 1.02 ** np.arange(140)  # pixels from line to line
LEAST_CONTRAST = 0.08  # between a staff's weakest line and the paper within it; 1 is black on white
SCALE = 10  # pixels a staff space at which uprights are sought
SOLID = 0.95  # share of a staff's height that a bar line covers
HEADER = 5.0  # staff spaces at a system's start in which an upright is no bar line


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


def find_bar_lines(image: Grey, system: System) -> list[float]:
    """Return the x of each upright that crosses every staff and has no notehead at its ends."""
    ink = _straight_ink(image, system)
    solid = _cover(ink, system) >= SOLID
    solid[: round(HEADER * SCALE)] = False
    blobs = cv2.morphologyEx(ink, cv2.MORPH_OPEN, np.ones((SCALE * 4 // 10, SCALE * 9 // 10), np.uint8))
    touched = np.zeros_like(solid, int)
    for staff in system.staves:
        rows = blobs[round(staff.top * SCALE) : round((staff.bottom + 2) * SCALE)]
        touched += rows.any(0)
    return _middles(solid & (touched < len(system.staves)), gap=1.5 * SCALE)


def cover_at(image: Grey, system: System, xs: list[float]) -> list[float]:
    """Return for each x how much of an upright stands near it, from 0 to 1."""
    cover = _cover(_straight_ink(image, system), system)
    reach = SCALE // 2
    return [
        float(cover[max(0, round(x * SCALE) - reach) : round(x * SCALE) + reach].max(initial=0)) for x in xs
    ]


def snap(image: Grey, system: System, x: float, reach: float) -> float:
    """Return the nearest upright within reach of a finger's `x`, or `x` itself."""
    uprights = _middles(_cover(_straight_ink(image, system), system) >= SOLID, gap=0.7 * SCALE)
    return min((u for u in uprights if abs(u - x) <= reach), key=lambda u: abs(u - x), default=x)


def _straight_ink(image: Grey, system: System) -> Array:
    """Return the system as ones and zeros, with a space of paper above and below."""
    flat = Mesh(system).straighten(image, (0, -1, system.length, system.staves[-1].bottom + 1), SCALE)
    return np.asarray(cv2.threshold(flat, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)[1])


def _cover(ink: Array, system: System) -> Array:
    wide = cv2.dilate(ink, np.ones((1, 3), np.uint8))
    spans = [(min(s.top, s.middle - 1) + 1, max(s.bottom, s.middle + 1) + 1) for s in system.staves]
    return np.asarray(
        np.min([wide[max(0, round(a * SCALE)) : round(b * SCALE)].mean(0) for a, b in spans], 0)
    )


def _middles(flags: Array, gap: float) -> list[float]:
    places = np.flatnonzero(flags)
    runs = np.split(places, np.flatnonzero(np.diff(places) > gap) + 1)
    return [float(run[0] + run[-1] + 1) / 2 / SCALE for run in runs if len(run)]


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
    xs = np.linspace(*_extent(level, paths, space), COLUMNS)
    steps = space * np.arange(5)[:, None]
    ys = [np.interp(xs, np.arange(width), path) + 0.5 + slope * (xs - width / 2) + steps for path in paths]
    return [np.stack(np.broadcast_arrays(xs, y), axis=-1) for y in ys]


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
