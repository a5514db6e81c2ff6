"""Find bar lines in the ink of a system whose staves are known."""

from itertools import pairwise

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.layout import Staff, System
from engine.mesh import Mesh

SCALE = 10  # pixels a staff space at which vertical strokes are sought
MARGIN = 1  # staff spaces of paper above and below the system
INK_PERCENTILE, PAPER_PERCENTILE = 2, 80  # of its grey levels
HAIRLINE_DARKNESS = 0.35  # share of solid ink's
LEAN_WINDOW = 3  # pixels across, within which a stroke may lean

MIN_COVER = 0.95  # share of a staff's height that a bar line covers
MIN_HALF_HEIGHT = 1  # staff spaces above and below its middle that a bar line covers on a one-line staff
HEADER_WIDTH = 5.0  # staff spaces at a system's start in which a stroke is no bar line
MAX_STROKE_GAP = 1.5  # staff spaces between the strokes of one bar line
MAX_SNAP_STROKE_GAP = 0.7  # the same, when the player points at one
COVER_WINDOW = SCALE // 2  # pixels to each side of where a bar line should be

# Telling a stem by its notehead.
MAX_NOTEHEAD_HOLE = 0.7  # square staff spaces of paper
NOTEHEAD_OFFSET = 2  # pixels from the stroke at which it is sought
EMPTY_STAFF_PERCENTILE = 30  # of the ink in a staff's columns
MIN_NOTEHEAD_INK = 0.45  # staff spaces more than that


def find_bar_lines(image: Grey, system: System) -> list[float]:
    """Return the x of each vertical stroke that crosses every staff and is no stem."""
    ink = _straight_ink(image, system)
    solid = _cover(ink, system) >= MIN_COVER
    solid[: round(HEADER_WIDTH * SCALE)] = False
    found = _strokes(solid, MAX_STROKE_GAP)
    if len(system.staves) > 1:
        # Where bar lines continue to the next staff, as in piano music, no stem can pass for one.
        gaps = pairwise(system.staves)
        between = [_widened(ink)[_row(upper.bottom) : _row(lower.top)].mean(0) for upper, lower in gaps]
        through = _strokes(solid & (np.max(between, 0) >= MIN_COVER), MAX_STROKE_GAP)
        if len(through) > 1:
            return [_middle(stroke) for stroke in through]
    filled = _noteheads_filled(ink)
    return [
        _middle(stroke)
        for stroke in found
        if not all(_is_stem(filled, staff, stroke) for staff in system.staves)
    ]


def _noteheads_filled(ink: Array) -> Array:
    """Make half notes as solid as quarters."""
    _, paper, stats, _ = cv2.connectedComponentsWithStats(1 - ink, connectivity=4)
    holes = stats[:, cv2.CC_STAT_AREA] < MAX_NOTEHEAD_HOLE * SCALE**2
    return np.asarray(ink | holes.take(np.asarray(paper, int)))


def _is_stem(ink: Array, staff: Staff, stroke: range) -> bool:
    columns = ink[_row(staff.top - MARGIN) : _row(staff.bottom + MARGIN)].sum(0)
    beside = columns.take([stroke[0] - NOTEHEAD_OFFSET, stroke[-1] + NOTEHEAD_OFFSET], mode="clip")
    return bool(beside.max() - np.percentile(columns, EMPTY_STAFF_PERCENTILE) >= MIN_NOTEHEAD_INK * SCALE)


def cover_at(image: Grey, system: System, xs: list[float]) -> list[float]:
    """Return for each x the share of the staves' height that a vertical stroke near it covers."""
    cover = _cover(_straight_ink(image, system), system)
    columns = [round(x * SCALE) for x in xs]
    return [float(cover[max(0, k - COVER_WINDOW) : k + COVER_WINDOW].max(initial=0)) for k in columns]


def snap_to_stroke(image: Grey, system: System, x: float, within: float) -> float:
    """Return the x of the nearest vertical stroke `within` so many staff spaces, or `x` itself."""
    solid = _cover(_straight_ink(image, system), system) >= MIN_COVER
    near = [at for at in map(_middle, _strokes(solid, MAX_SNAP_STROKE_GAP)) if abs(at - x) <= within]
    return min(near, key=lambda at: abs(at - x), default=x)


def _straight_ink(image: Grey, system: System) -> Array:
    """Return the straightened system as ones for ink and zeros for paper."""
    area = (0, -MARGIN, system.length, system.staves[-1].bottom + MARGIN)
    flat = Mesh(system).straighten(image, area, SCALE)
    ink, paper = np.percentile(flat, [INK_PERCENTILE, PAPER_PERCENTILE])
    return np.asarray(flat < paper - HAIRLINE_DARKNESS * (paper - ink), np.uint8)


def _row(y: float) -> int:
    return max(0, round((y + MARGIN) * SCALE))


def _widened(ink: Array) -> Array:
    return np.asarray(cv2.dilate(ink, np.ones((1, LEAN_WINDOW), np.uint8)))


def _cover(ink: Array, system: System) -> Array:
    """Return for each column the share of ink on the staff that has least."""
    wide = _widened(ink)
    spans = [
        (min(s.top, s.middle - MIN_HALF_HEIGHT), max(s.bottom, s.middle + MIN_HALF_HEIGHT))
        for s in system.staves
    ]
    return np.asarray(np.min([wide[_row(top) : _row(bottom)].mean(0) for top, bottom in spans], 0))


def _strokes(solid: Array, max_gap: float) -> list[range]:
    """Return the ranges of solid columns, joining those no more than `max_gap` staff spaces apart."""
    columns = np.flatnonzero(solid)
    groups = np.split(columns, np.flatnonzero(np.diff(columns) > max_gap * SCALE) + 1)
    return [range(group[0], group[-1] + 1) for group in groups if len(group)]


def _middle(stroke: range) -> float:
    return (stroke.start + stroke.stop) / 2 / SCALE
