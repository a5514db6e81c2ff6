"""Find bar lines in the ink of a system whose staves are known."""

from itertools import pairwise

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.layout import Staff, System
from engine.mesh import Mesh

SCALE = 10  # pixels a staff space at which uprights are sought
SOLID = 0.95  # share of a staff's height that a bar line covers
THIN = 0.35  # how dark a hairline is, as a share of solid ink
HEADER = 5.0  # staff spaces at a system's start in which an upright is no bar line
HOLLOW = 0.7  # square spaces of paper inside a notehead, at most
NOTEHEAD = 0.45  # staff spaces of ink beside an upright that make it a stem


def find_bar_lines(image: Grey, system: System) -> list[float]:
    """Return the x of each upright that crosses every staff and is no stem."""
    ink = _straight_ink(image, system)
    solid = _cover(ink, system) >= SOLID
    solid[: round(HEADER * SCALE)] = False
    found = _runs(solid, gap=1.5 * SCALE)
    if len(system.staves) > 1:
        # Where bar lines run on to the next staff, as in piano music, no stem can pass for one.
        gaps = pairwise(system.staves)
        between = [_wide(ink)[_row(upper.bottom) : _row(lower.top)].mean(0) for upper, lower in gaps]
        through = _runs(solid & (np.max(between, 0) >= SOLID), gap=1.5 * SCALE)
        if len(through) > 1:
            return [_middle(run) for run in through]
    filled = _heads_filled(ink)
    return [_middle(run) for run in found if not all(_is_stem(filled, staff, run) for staff in system.staves)]


def _heads_filled(ink: Array) -> Array:
    """Make half notes as solid as quarters."""
    _, paper, stats, _ = cv2.connectedComponentsWithStats(1 - ink, connectivity=4)
    return np.asarray(ink | (stats[:, cv2.CC_STAT_AREA] < HOLLOW * SCALE**2).take(np.asarray(paper, int)))


def _is_stem(ink: Array, staff: Staff, run: range) -> bool:
    rows = ink[_row(staff.top - 1) : _row(staff.bottom + 1)].sum(0)
    beside = rows.take([run.start - 2, run.stop + 1], mode="clip")
    return bool(beside.max() - np.percentile(rows, 30) >= NOTEHEAD * SCALE)


def cover_at(image: Grey, system: System, xs: list[float]) -> list[float]:
    """Return for each x how much of an upright stands near it, from 0 to 1."""
    cover = _cover(_straight_ink(image, system), system)
    reach = SCALE // 2
    return [
        float(cover[max(0, round(x * SCALE) - reach) : round(x * SCALE) + reach].max(initial=0)) for x in xs
    ]


def snap(image: Grey, system: System, x: float, reach: float) -> float:
    """Return the nearest upright within reach of a finger's `x`, or `x` itself."""
    uprights = map(_middle, _runs(_cover(_straight_ink(image, system), system) >= SOLID, gap=0.7 * SCALE))
    return min((u for u in uprights if abs(u - x) <= reach), key=lambda u: abs(u - x), default=x)


def _straight_ink(image: Grey, system: System) -> Array:
    """Return the system as ones and zeros, with a space of paper above and below."""
    flat = Mesh(system).straighten(image, (0, -1, system.length, system.staves[-1].bottom + 1), SCALE)
    ink, paper = np.percentile(flat, [2, 80])
    return np.asarray(flat < paper - THIN * (paper - ink), np.uint8)


def _row(y: float) -> int:
    return max(0, round((y + 1) * SCALE))


def _wide(ink: Array) -> Array:
    return np.asarray(cv2.dilate(ink, np.ones((1, 3), np.uint8)))


def _cover(ink: Array, system: System) -> Array:
    wide = _wide(ink)
    spans = [(min(s.top, s.middle - 1), max(s.bottom, s.middle + 1)) for s in system.staves]
    return np.asarray(np.min([wide[_row(top) : _row(bottom)].mean(0) for top, bottom in spans], 0))


def _runs(flags: Array, gap: float) -> list[range]:
    places = np.flatnonzero(flags)
    runs = np.split(places, np.flatnonzero(np.diff(places) > gap) + 1)
    return [range(run[0], run[-1] + 1) for run in runs if len(run)]


def _middle(run: range) -> float:
    return (run.start + run.stop) / 2 / SCALE
