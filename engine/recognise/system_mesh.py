"""Build one system from a group of staves, with their columns aligned, and move their detections into it."""

from itertools import pairwise

import numpy as np

from engine.arrays import Array
from engine.layout import System
from engine.mesh import Mesh, make_system
from engine.recognise.detected_staff import DetectedStaff
from engine.recognise.detection import LIKELY, Detection
from engine.recognise.staff_tracing import point_count

# The system's edges
MIN_START_SHIFT = 0.5  # staff spaces from the traced start at which a detected start is preferred
CLOSING_ZONE = 1  # staff spaces from the traced end in which a bar line ends the staff
EARLY_START_SHARE = 0.25  # of the staves, that may start too early
START_SPREAD = 0.6  # staff spaces between starts that agree

# Aligning two staves, by reweighted least squares
FIT_ROUNDS = 4
MAX_BAR_LINE_OFFSET = 2.5  # staff spaces
OUTLIER_OFFSET = 0.4  # staff spaces of error at which a bar line counts half
RIDGE_PENALTIES = (0.08, 0.2)  # on the change of scale, and on the shift


def build_system(staves: list[DetectedStaff]) -> tuple[System, list[Detection]]:
    """Return a system with no measures yet, and its detections in its own units, from left to right."""
    # Each map, a slope and an offset, takes x along the top staff to the x straight below on another staff.
    maps = [np.array([1.0, 0.0])]
    for upper, lower in pairwise(staves):
        slope, offset = _align(upper, lower)
        maps.append(maps[-1] * slope + [0, offset])
    ends = np.array([(np.array(_extent(s)) - b) / a for s, (a, b) in zip(staves, maps, strict=True)])
    left, right = _common_start(ends[:, 0]), -_common_start(-ends[:, 1])
    xs = np.linspace(left, right, point_count(right - left))
    grids = [
        staff.mesh.to_page(a * xs + b, np.arange(staff.trace.lines)[:, None])
        for staff, (a, b) in zip(staves, maps, strict=True)
    ]
    system = make_system(grids, staves[0].mesh.space)
    mesh, detections = Mesh(system), []
    for index, staff in enumerate(staves):
        own = np.array([(d.x, d.y) for d in staff.detections]).reshape(-1, 2)
        places, size = mesh.to_system(*staff.mesh.to_page(*own.T).T).tolist(), system.staves[index].space
        detections += [
            Detection(
                d.family, d.kind, d.score, d.step, x, y, d.width * size, d.height * size, d.answers, index
            )
            for d, (x, y) in zip(staff.detections, places, strict=True)
        ]
    return system, sorted(detections, key=lambda d: d.x)


def _extent(staff: DetectedStaff) -> tuple[float, float]:
    left, right = 0.0, staff.length
    if staff.start and staff.start.score > LIKELY and abs(staff.start.x) > MIN_START_SHIFT:
        left = staff.start.x
    if staff.bar_lines and staff.bar_lines[-1].right > right - CLOSING_ZONE:
        right = staff.bar_lines[-1].right
    return left, right


def _common_start(starts: Array) -> float:
    """Faded lines start late, so take the earliest start that is not a lone outlier."""
    ordered = np.sort(starts)
    first = ordered[int(len(ordered) * EARLY_START_SHARE)]
    return float(np.median(ordered[ordered < first + START_SPREAD]))


def _align(upper: DetectedStaff, lower: DetectedStaff) -> tuple[float, float]:
    """Return the slope and offset from x on the upper staff to x on the lower, fitted to their bar lines."""
    ends = np.array([0, upper.length])
    slope, offset = np.polyfit(ends, upper.seen_from(lower, ends)[:, 0], 1)
    above, below = (np.array([_extent(s)[0], *(bar.x for bar in s.bar_lines)]) for s in (upper, lower))
    distances = below - (slope * above + offset)[:, None]
    errors = distances[np.arange(len(above)), abs(distances).argmin(1)]
    terms = np.column_stack([above / upper.length - 0.5, np.ones(len(above))])
    shared = abs(errors) < MAX_BAR_LINE_OFFSET
    weights, ridge = shared * 1.0, np.diag(RIDGE_PENALTIES)
    for _ in range(FIT_ROUNDS):
        stretch, shift = np.linalg.solve(terms.T * weights @ terms + ridge, terms.T * weights @ errors)
        weights = shared / (1 + ((terms @ [stretch, shift] - errors) / OUTLIER_OFFSET) ** 2)
    return slope + stretch / upper.length, offset + shift - stretch / 2
