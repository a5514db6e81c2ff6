"""Convert between page pixels and system units, and straighten a system, by the mesh of its staff lines."""

from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array, Grey
from engine.layout import Box, Staff, System
from engine.sampling import sample

BORDER = 4.0  # staff spaces from the outer lines to the extra points that fix the direction beyond them
FALLBACK_SPACE = 10.0  # pixels, for one-line staves of unknown size
MAX_INVERSE_ROUNDS = 8
INVERSE_TOLERANCE = 1e-3  # staff spaces
BOX_SAMPLES = 5  # points along an area's top and bottom
OVERSAMPLING_BIAS = 0.7  # added to the factor by which a picture shrinks, before rounding it down
MAP_STEP = 8  # pixels between the places that are mapped exactly; the rest are interpolated


def make_system(staves: Sequence[ArrayLike], space: float | None = None) -> System:
    """Build a system with no measures. Each staff is an array of shape (lines, points, 2).

    `space`, in pixels, is needed only when no staff has two lines.
    """
    grids = [np.asarray(staff, float) for staff in staves]
    spaces = [staff_space(grid) for grid in grids]
    five_line = [s for s, g in zip(spaces, grids, strict=True) if s and len(g) == 5]
    unit = max(five_line or [s for s in spaces if s] or [space or FALLBACK_SPACE])
    built = [
        Staff(
            box=_bounds(grid),
            lines=[list(map(tuple, line)) for line in grid.round(2).tolist()],
            top=round(_distance(grids[0][0], grid[0]) / unit, 3),
            space=round((own or unit) / unit, 4),
        )
        for grid, own in zip(grids, spaces, strict=True)
    ]
    rows = np.concatenate(grids)
    length = np.linalg.norm(np.diff(rows.mean(0), axis=0), axis=1).sum() / unit
    return System(box=_bounds(rows), staves=built, length=round(float(length), 3))


def staff_space(staff: Array) -> float | None:
    """Return the pixels from line to line in an array of shape (lines, points, 2). One line has none."""
    return _distance(staff[0], staff[-1]) / (len(staff) - 1) if len(staff) > 1 else None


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
        down = BORDER * down.mean(0)
        self._ys = np.array([ys[0] - BORDER, *ys, ys[-1] + BORDER])
        rows = np.concatenate([rows[:1] - down, rows, rows[-1:] + down])
        self._xs = np.array([-BORDER, *np.linspace(0, system.length, rows.shape[1]), system.length + BORDER])
        rows = np.concatenate([rows[:, :1] - BORDER * along, rows, rows[:, -1:] + BORDER * along], axis=1)
        # Pixels are held as x + iy, which halves the calls to NumPy. In each cell of the mesh, a point
        # is at `corner + across * x + (sink + twist * x) * y`, for x and y from the cell's corner.
        knots = rows.view(complex)[..., 0]
        across = np.diff(knots) / np.diff(self._xs)
        heights = np.diff(self._ys)[:, None]
        sink, twist = np.diff(knots[:, :-1], axis=0) / heights, np.diff(across, axis=0) / heights
        self._cells = np.array([knots[:-1, :-1], across[:-1], sink, twist])
        self._to_units = np.linalg.inv(np.array([along, down / BORDER]))

    def to_page(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Return the pixels of points in system units, as an array that ends in (x, y)."""
        (i, below), (j, after) = _cell(self._ys, y), _cell(self._xs, x)
        corner, across, sink, twist = self._cells[:, i, j]
        return np.asarray(corner + across * after + (sink + twist * after) * below)[..., None].view(float)

    def to_system(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Return the system units of page pixels, as an array that ends in (x, y)."""
        pixels = np.asarray(np.add(x, np.multiply(y, 1j, dtype=complex)))[..., None].view(float)
        units = (pixels - self.to_page(0, 0)) @ self._to_units
        for _ in range(MAX_INVERSE_ROUNDS):
            error = (pixels - self.to_page(units[..., 0], units[..., 1])) @ self._to_units
            units += error
            if np.abs(error).max(initial=0) < INVERSE_TOLERANCE:
                break
        return np.asarray(units)

    def grid(self, xs: Array, ys: Array) -> Array:
        """Return `to_page` for every x in every row y, many times faster."""
        (i, below), (j, after) = _cell(self._ys, ys), _cell(self._xs, xs)
        corner, across, sink, twist = self._cells[..., j]
        tops, sinks = (
            np.ascontiguousarray(part, np.complex64).view(np.float32)
            for part in (corner + across * after, sink + twist * after)
        )
        places = tops[i] + sinks[i] * below[:, None].astype(np.float32)
        return np.asarray(places.reshape(len(ys), len(xs), 2))

    def box(self, area: Box) -> Box:
        """Return the page box around an area in system units."""
        left, top, right, bottom = area
        return _bounds(self.to_page(np.linspace(left, right, BOX_SAMPLES), [[top], [bottom]]))

    def straighten(self, page: Grey, area: Box, scale: float, *, nearest: bool = False) -> Grey:
        """Return an area of the page at `scale` pixels a space; `nearest` suits a map of labels.

        Pixel (0, 0) covers the area's top left corner. Beyond the page lies 255.
        """
        left, top, right, bottom = area
        width, height = max(1, round((right - left) * scale)), max(1, round((bottom - top) * scale))
        # Sampling finer and averaging keeps thin lines when the picture shrinks.
        fine = 1 if nearest else max(1, int(self.space / scale + OVERSAMPLING_BIAS))
        step = MAP_STEP
        xs = left + (np.arange(-1, width * fine // step + 2) + 0.5) * step / (scale * fine)
        ys = top + (np.arange(-1, height * fine // step + 2) + 0.5) * step / (scale * fine)
        flat = sample(page, self.grid(xs, ys), step, nearest=nearest)[: height * fine, : width * fine]
        return flat.copy() if fine == 1 else cv2.resize(flat, (width, height), interpolation=cv2.INTER_AREA)


def _cell(knots: Array, at: ArrayLike) -> tuple[Array, Array]:
    """Return the index of the interval that each value lies in, and how far it is from that one's start."""
    index = knots[1:-1].searchsorted(np.asarray(at, float))
    return index, at - knots[index]


def _distance(upper: Array, lower: Array) -> float:
    return float(np.linalg.norm(lower - upper, axis=1).mean())


def _bounds(points: Array) -> Box:
    axes = np.ascontiguousarray(points.reshape(-1, 2).T)
    (left, top), (right, bottom) = axes.min(1).round(1).tolist(), axes.max(1).round(1).tolist()
    return left, top, right, bottom
