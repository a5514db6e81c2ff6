"""A system's staff lines form a mesh: it maps page pixels to system units, and straightens the ink."""

from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array, Grey
from engine.layout import Box, Staff, System

REACH = 4.0  # staff spaces between an outer line and the row that fixes the direction beyond it


def make_system(staves: Sequence[ArrayLike], space: float | None = None) -> System:
    """Build a system with no measures. Each staff is an array of shape (lines, points, 2).

    `space`, in pixels, is needed only when no staff has two lines.
    """
    grids = [np.asarray(staff, float) for staff in staves]
    spaces = [_distance(g[0], g[-1]) / (len(g) - 1) if len(g) > 1 else None for g in grids]
    five_line = [s for s, g in zip(spaces, grids, strict=True) if s and len(g) == 5]
    unit = max(five_line or [s for s in spaces if s] or [space or 10.0])
    built = [
        Staff(
            box=_bounds(grid),
            lines=[[(x, y) for x, y in line] for line in grid.round(2).tolist()],
            top=round(_distance(grids[0][0], grid[0]) / unit, 3),
            space=round((own or unit) / unit, 4),
        )
        for grid, own in zip(grids, spaces, strict=True)
    ]
    rows = np.concatenate(grids)
    length = np.linalg.norm(np.diff(rows.mean(0), axis=0), axis=1).sum() / unit
    return System(box=_bounds(rows), staves=built, length=round(float(length), 3))


class Mesh:
    """The map for one system. It carries on straight beyond the system's edges."""

    def __init__(self, system: System) -> None:
        edges = {
            y: line
            for staff in system.staves
            for y, line in ((staff.top, staff.lines[0]), (staff.bottom, staff.lines[-1]))
        }
        ys = sorted(edges)
        rows = np.array([edges[y] for y in ys], float)
        along = (rows[0, -1] - rows[0, 0]) / system.length
        self.space = float(np.linalg.norm(along))  # pixels
        down = (rows[-1] - rows[0]) / (ys[-1] - ys[0]) if len(ys) > 1 else np.array([[-along[1], along[0]]])
        # One mean direction: a single column's would magnify its noise far from the staff.
        down = REACH * down.mean(0)
        self._ys = np.array([ys[0] - REACH, *ys, ys[-1] + REACH])
        rows = np.concatenate([rows[:1] - down, rows, rows[-1:] + down])
        self._rows = np.concatenate([rows[:, :1] - REACH * along, rows, rows[:, -1:] + REACH * along], axis=1)
        self._xs = np.array([-REACH, *np.linspace(0, system.length, rows.shape[1]), system.length + REACH])
        self._to_units = np.linalg.inv(np.array([along, down / REACH]))

    def to_page(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Return the pixels of points in system units, as an array that ends in (x, y)."""
        xs, ys = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
        (i, a), (j, b) = _cell(self._ys, ys), _cell(self._xs, xs)
        upper = self._rows[i, j] * (1 - b) + self._rows[i, j + 1] * b
        lower = self._rows[i + 1, j] * (1 - b) + self._rows[i + 1, j + 1] * b
        return np.asarray(upper * (1 - a) + lower * a)

    def to_system(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Return the system units of page pixels, as an array that ends in (x, y)."""
        pixels = np.stack(np.broadcast_arrays(x, y), axis=-1).astype(float)
        units = np.zeros_like(pixels)
        for _ in range(8):
            miss = (pixels - self.to_page(units[..., 0], units[..., 1])) @ self._to_units
            units += miss
            if np.abs(miss).max(initial=0) < 1e-3:
                break
        return units

    def grid(self, xs: Array, ys: Array) -> Array:
        """Return `to_page` for every x in every row y, many times faster."""
        (i, a), (j, b) = _cell(self._ys, ys), _cell(self._xs, xs)
        rows = (self._rows[:, j] * (1 - b) + self._rows[:, j + 1] * b).astype(np.float32)
        return np.asarray(rows[i] + (rows[i + 1] - rows[i]) * a[:, None].astype(np.float32))

    def box(self, area: Box) -> Box:
        """Return the page box around an area in system units."""
        left, top, right, bottom = area
        return _bounds(self.to_page(np.linspace(left, right, 5), [[top], [bottom]]))

    def straighten(self, page: Grey, area: Box, scale: float, *, nearest: bool = False) -> Grey:
        """Return an area of the page at `scale` pixels a space; `nearest` suits a map of labels.

        Pixel (0, 0) covers the area's top left corner. Beyond the page lies 255.
        """
        left, top, right, bottom = area
        width, height = max(1, round((right - left) * scale)), max(1, round((bottom - top) * scale))
        # Sampling finer and averaging keeps thin lines when the picture shrinks.
        fine = 1 if nearest else max(1, int(self.space / scale + 0.7))
        step = 8
        xs = left + (np.arange(-1, width * fine // step + 2) + 0.5) * step / (scale * fine)
        ys = top + (np.arange(-1, height * fine // step + 2) + 0.5) * step / (scale * fine)
        coarse = self.grid(xs, ys) - np.float32(0.5)
        places = cv2.resize(coarse, None, fx=step, fy=step)[step:, step:][: height * fine, : width * fine]
        how = cv2.INTER_NEAREST if nearest else cv2.INTER_LINEAR
        flat = cv2.remap(page, places, None, how, borderValue=255)
        return np.asarray(
            flat if fine == 1 else cv2.resize(flat, (width, height), interpolation=cv2.INTER_AREA)
        )


def _cell(knots: Array, at: Array) -> tuple[Array, Array]:
    index = knots[1:-1].searchsorted(at)
    return index, ((at - knots[index]) / (knots[index + 1] - knots[index]))[..., None]


def _distance(upper: Array, lower: Array) -> float:
    return float(np.linalg.norm(lower - upper, axis=1).mean())


def _bounds(points: Array) -> Box:
    flat = points.reshape(-1, 2)
    (left, top), (right, bottom) = flat.min(0).round(1).tolist(), flat.max(0).round(1).tolist()
    return left, top, right, bottom
