"""Share a page's paper out among its systems. Everything here is in the pixels of a reduced page."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.strips.model import CELLS
from engine.strips.seam_search import COLUMNS, ROWS, WALL, cheapest_paths, paper_cost
from engine.strips.system_frame import Frame, straighten

MARGIN = 25.0  # spaces before a system in which its instruments may be named
WIDEST_GAP = 45.0  # spaces; systems further apart need no seam
SIDEWAYS = 4.0  # ink beside a system is this much less likely to be its own than ink as far above it
PULL = 1.2  # toward the middle of the gap
BLOCK = 16  # pixels that share one answer, where no seam decides


@dataclass
class _Gap:
    """The paper between two systems, in the units of the upper one."""

    upper: int
    lower: int
    xs: Array
    floor: Array  # the lower system's top line
    start: float


def share_paper(ink: Array, frames: Sequence[Frame]) -> Array:
    """Return for each pixel the system, counted from 1, whose side of every seam it lies on."""
    # From right to left, so that the margin of a system never covers the one before it.
    gaps = sorted(_gaps(frames), key=lambda gap: -gap.start)
    regions = _nearest(ink.shape, frames, gaps)
    for k in reversed(range(len(frames))):
        frames[k].fill(regions, (-MARGIN, -1, 0, frames[k].height + 1), k + 1)
    paths = cheapest_paths([_cost(ink, frames[gap.upper], gap) for gap in gaps])
    for gap, path in zip(gaps, paths, strict=True):
        frame = frames[gap.upper]
        seam = frame.height + (path + 0.5) / ROWS
        frame.fill_between(regions, gap.xs, frame.height, seam, gap.upper + 1)
        frame.fill_between(regions, gap.xs, seam, gap.floor, gap.lower + 1)
    for k, frame in enumerate(frames):
        frame.fill(regions, (-0.5, -0.3, frame.system.length + 0.5, frame.height + 0.3), k + 1)
    return regions


def _nearest(shape: tuple[int, ...], frames: Sequence[Frame], gaps: Sequence[_Gap]) -> Array:
    y, x = (np.arange(0, side, BLOCK) + BLOCK / 2 for side in shape)
    distances = []
    for frame in frames:
        across, down = frame.outside(x, y[:, None])
        distances.append((SIDEWAYS * across) ** 2 + down**2)
    levels = [frame.roughly(x, y[:, None])[1] for frame in frames]
    # No system reaches round another: the title over an indented first system is not the second's.
    for gap in gaps:
        distances[gap.lower][levels[gap.upper] < frames[gap.upper].height] += WALL**2
        distances[gap.upper][levels[gap.lower] > 0] += WALL**2
    nearest = (np.argmin(distances, axis=0) + 1).astype(np.uint8)
    return np.repeat(np.repeat(nearest, BLOCK, axis=1)[:, : shape[1]], BLOCK, axis=0)[: shape[0]]


def _gaps(frames: Sequence[Frame]) -> list[_Gap]:
    """Pair each system with those that lie directly under some part of it."""
    top_lines = np.array([frame.top_line for frame in frames])
    gaps = []
    for upper, frame in enumerate(frames):
        lines = frame.to_system(top_lines)
        covered: list[tuple[float, float]] = []
        for lower in np.argsort(lines[..., 1].mean(1)).tolist():
            x, y = lines[lower].T
            left, right = max(0.0, x[0]), min(frame.system.length, x[-1])
            if not frame.height + 0.5 < y.mean() < frame.height + WIDEST_GAP or right - left < 4:
                continue
            if any(min(right, b) - max(left, a) > 2 for a, b in covered):
                continue
            covered.append((left, right))
            first = math.floor(max(min(0.0, x[0]) - 4, left - MARGIN))
            xs = first + (np.arange(math.ceil(right + 3 - first) * COLUMNS) + 0.5) / COLUMNS
            gaps.append(_Gap(upper, lower, xs, np.maximum(np.interp(xs, x, y), frame.height + 0.5), left))
    return gaps


def _cost(ink: Array, frame: Frame, gap: _Gap) -> Array:
    left = gap.xs[0] - 0.5 / COLUMNS
    depth = math.ceil(min(gap.floor.max() - frame.height, 2 * WIDEST_GAP))
    area = (left, frame.height, left + len(gap.xs) / COLUMNS, frame.height + depth)
    cost = paper_cost((straighten(ink, frame.lattice(area), CELLS, labels=True) == 1).view(np.uint8))
    ys = frame.height + (np.arange(len(cost))[:, None] + 0.5) / ROWS
    if frame.system.cut_below is None:
        # A lone staff has its dynamics and words below it; a piano has them between its staves.
        middle = 0.58 if len(frame.system.staves) == 1 else 0.5
        cost = cost + PULL * (2 * ((ys - frame.height) / (gap.floor - frame.height) - middle)) ** 2
    else:
        wanted = np.clip(frame.system.cut_below, frame.height, gap.floor)
        cost = cost + 0.5 * np.abs(ys - wanted) + 30 * np.maximum(0, np.abs(ys - wanted) - 1.5) ** 2
    return np.where(ys > gap.floor, WALL, cost)
