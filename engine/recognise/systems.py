"""Weave a group of staves into one mesh, and carry their spots into its units."""

from itertools import pairwise

import numpy as np

from engine.arrays import Array
from engine.layout import System
from engine.mesh import Mesh, make_system
from engine.recognise.grouping import SpottedStaff
from engine.recognise.lines import BLOCK
from engine.recognise.spotting import Spot


def weave(staves: list[SpottedStaff]) -> tuple[System, list[Spot]]:
    # Each map takes x along the top staff to the x on the same upright of another staff.
    maps = [np.array([1.0, 0.0])]
    for upper, lower in pairwise(staves):
        slope, offset = _uprights(upper, lower)
        maps.append(maps[-1] * slope + [0, offset])
    ends = np.array([(np.array(_extent(s)) - b) / a for s, (a, b) in zip(staves, maps, strict=True)])
    left, right = _agreed(ends[:, 0]), -_agreed(-ends[:, 1])
    xs = np.linspace(left, right, max(2, round((right - left) / BLOCK) + 1))
    grids = [
        staff.mesh.to_page(a * xs + b, np.arange(staff.trace.lines)[:, None])
        for staff, (a, b) in zip(staves, maps, strict=True)
    ]
    system = make_system(grids, staves[0].mesh.space)
    mesh, spots = Mesh(system), []
    for index, staff in enumerate(staves):
        own = np.array([(spot.x, spot.y) for spot in staff.spots]).reshape(-1, 2)
        places, size = mesh.to_system(*staff.mesh.to_page(*own.T).T).tolist(), system.staves[index].space
        spots += [
            Spot(s.family, s.kind, s.score, s.step, x, y, s.width * size, s.height * size, s.odds, index)
            for s, (x, y) in zip(staff.spots, places, strict=True)
        ]
    return system, sorted(spots, key=lambda spot: spot.x)


def _extent(staff: SpottedStaff) -> tuple[float, float]:
    left, right = 0.0, staff.length
    if staff.start and staff.start.score > 0.5 and abs(staff.start.x) > 0.5:
        left = staff.start.x
    if staff.bar_lines and staff.bar_lines[-1].right > right - 1:
        right = staff.bar_lines[-1].right
    return left, right


def _agreed(starts: Array) -> float:
    """Faded lines start late, so take the earliest start that is not a lone outlier."""
    ordered = np.sort(starts)
    first = ordered[len(ordered) // 4]
    return float(np.median(ordered[ordered < first + 0.6]))


def _uprights(upper: SpottedStaff, lower: SpottedStaff) -> tuple[float, float]:
    """Fit x on the lower staff to x on the upper, through the bar lines that they share."""
    ends = np.array([0, upper.length])
    slope, offset = np.polyfit(ends, upper.seen_from(lower, ends)[:, 0], 1)
    ours, theirs = (np.array([_extent(s)[0], *(bar.x for bar in s.bar_lines)]) for s in (upper, lower))
    misses = theirs - (slope * ours + offset)[:, None]
    miss = misses[np.arange(len(ours)), abs(misses).argmin(1)]
    terms = np.column_stack([ours / upper.length - 0.5, np.ones(len(ours))])
    weights = (abs(miss) < 2.5) * 1.0
    for _ in range(4):
        tilt, shift = np.linalg.solve(
            terms.T * weights @ terms + np.diag([0.08, 0.2]), terms.T * weights @ miss
        )
        weights = (abs(miss) < 2.5) / (1 + ((terms @ [tilt, shift] - miss) / 0.4) ** 2)
    return slope + tilt / upper.length, offset + shift - tilt / 2
