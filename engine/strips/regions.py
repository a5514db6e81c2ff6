"""Share a page's paper out among its systems. Everything here is in the pixels of a reduced page."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from msgspec.structs import replace

from engine.arrays import Array
from engine.layout import Box, System
from engine.mesh import Mesh
from engine.strips.model import CELLS
from engine.strips.seams import COLUMNS, ROWS, WALL, cheapest_paths, paper_cost

MARGIN = 25.0  # spaces before a system in which its instruments may be named
WIDEST_GAP = 45.0  # spaces; systems further apart need no seam
SIDEWAYS = 4.0  # ink beside a system is this much less likely to be its own than ink as far above it
PULL = 1.2  # toward the middle of the gap


@dataclass
class Frame:
    """A system on the reduced page."""

    system: System
    mesh: Mesh
    height: float

    @classmethod
    def of(cls, system: System, reduction: int) -> "Frame":
        staves = [replace(s, lines=(np.array(s.lines) / reduction).tolist()) for s in system.staves]
        return cls(system, Mesh(replace(system, staves=staves)), system.staves[-1].bottom)

    def fill(self, picture: Array, area: Box, value: int) -> None:
        xs = np.linspace(area[0], area[2], 24)
        self.fill_between(picture, xs, area[1], area[3], value)

    def fill_between(
        self, picture: Array, xs: Array, top: Array | float, low: Array | float, value: int
    ) -> None:
        edge = np.concatenate([self.mesh.to_page(xs, top), self.mesh.to_page(xs, low)[::-1]])
        cv2.fillPoly(picture, [np.floor(edge).astype(np.int32)], value)

    def roughly(self, points: Array) -> Array:
        """Return the system units of points as if the system were straight."""
        first, last = self.mesh.to_page([0, self.system.length], 0)
        along = (last - first) / self.system.length
        return np.asarray((points - first) @ np.linalg.inv([along, [-along[1], along[0]]]))

    def distance(self, points: Array, sideways: float = 1.0) -> Array:
        """Return roughly how many spaces the points lie outside the staves."""
        units = self.roughly(points)
        x, y = units[..., 0], units[..., 1]
        across = np.maximum(0, np.maximum(-x, x - self.system.length))
        return np.asarray(np.hypot(sideways * across, np.maximum(0, np.maximum(-y, y - self.height))))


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
    regions = _nearest(ink.shape, frames)
    for k in reversed(range(len(frames))):
        frames[k].fill(regions, (-MARGIN, -1, 0, frames[k].height + 1), k + 1)
    # From right to left, so that the margin of a system never covers the one before it.
    gaps = sorted(_gaps(frames), key=lambda gap: -gap.start)
    paths = cheapest_paths([_cost(ink, frames[gap.upper], gap) for gap in gaps])
    for gap, path in zip(gaps, paths, strict=True):
        frame = frames[gap.upper]
        seam = frame.height + (path + 0.5) / ROWS
        frame.fill_between(regions, gap.xs, frame.height, seam, gap.upper + 1)
        frame.fill_between(regions, gap.xs, seam, gap.floor, gap.lower + 1)
    for k, frame in enumerate(frames):
        frame.fill(regions, (-0.5, -0.3, frame.system.length + 0.5, frame.height + 0.3), k + 1)
    return regions


def _nearest(shape: tuple[int, ...], frames: Sequence[Frame]) -> Array:
    step = CELLS
    points = np.stack(np.meshgrid(np.arange(0, shape[1], step), np.arange(0, shape[0], step)), -1) + step / 2
    nearest = np.argmin([frame.distance(points, SIDEWAYS) for frame in frames], axis=0) + 1
    full = cv2.resize(nearest.astype(np.uint8), None, fx=step, fy=step, interpolation=cv2.INTER_NEAREST)
    return np.ascontiguousarray(full[: shape[0], : shape[1]])


def _gaps(frames: Sequence[Frame]) -> list[_Gap]:
    """Pair each system with those that lie directly under some part of it."""
    top_lines = np.array([f.mesh.to_page(np.linspace(0, f.system.length, 12), 0) for f in frames])
    gaps = []
    for upper, frame in enumerate(frames):
        lines = frame.mesh.to_system(top_lines[..., 0], top_lines[..., 1])
        covered: list[tuple[float, float]] = []
        for lower in np.argsort(lines[..., 1].mean(1)).tolist():
            x, y = lines[lower].T
            left, right = max(0.0, x[0]), min(frame.system.length, x[-1])
            if not frame.height + 0.5 < y.mean() < frame.height + WIDEST_GAP or right - left < 4:
                continue
            if any(min(right, b) - max(left, a) > 2 for a, b in covered):
                continue
            covered.append((left, right))
            first = max(min(0.0, x[0]) - 4, left - MARGIN)
            xs = first + (np.arange(int((right + 3 - first) * COLUMNS)) + 0.5) / COLUMNS
            gaps.append(_Gap(upper, lower, xs, np.maximum(np.interp(xs, x, y), frame.height + 0.5), left))
    return gaps


def _cost(ink: Array, frame: Frame, gap: _Gap) -> Array:
    left = gap.xs[0] - 0.5 / COLUMNS
    area = (left, frame.height, left + len(gap.xs) / COLUMNS, float(gap.floor.max()))
    cost = paper_cost(frame.mesh.straighten(ink, area, CELLS, nearest=True) == 1)
    ys = frame.height + (np.arange(len(cost))[:, None] + 0.5) / ROWS
    if frame.system.cut_below is None:
        cost = cost + PULL * (2 * (ys - frame.height) / (gap.floor - frame.height) - 1) ** 2
    else:
        wanted = np.clip(frame.system.cut_below, frame.height, gap.floor)
        cost = cost + 0.5 * np.abs(ys - wanted) + 30 * np.maximum(0, np.abs(ys - wanted) - 1.5) ** 2
    return np.where(ys > gap.floor, WALL, cost)
