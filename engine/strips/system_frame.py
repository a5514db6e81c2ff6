"""A system's place on its page."""

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.layout import Box, System
from engine.mesh import Mesh


class Frame:
    """Points are pixels of the page reduced by `reduction`."""

    def __init__(self, system: System, mesh: Mesh, reduction: float) -> None:
        self.system, self.mesh, self.reduction = system, mesh, reduction
        self.height = system.staves[-1].bottom
        self.top_line = self.to_page(np.linspace(0, system.length, 12), 0.0)
        along = (self.top_line[-1] - self.top_line[0]) / system.length
        self._along = along / (along @ along)

    def to_page(self, x: Array | float, y: Array | float) -> Array:
        return self.mesh.to_page(x, y) / self.reduction

    def to_system(self, points: Array) -> Array:
        return self.mesh.to_system(points[..., 0] * self.reduction, points[..., 1] * self.reduction)

    def roughly(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Return the system units of points as if the system were straight."""
        (left, top), (cosine, sine) = self.top_line[0], self._along
        return (x - left) * cosine + (y - top) * sine, (y - top) * cosine - (x - left) * sine

    def outside(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Return roughly how many spaces the points lie beside the staves, and above or below them."""
        x, y = self.roughly(x, y)
        return (
            np.maximum(0, np.maximum(-x, x - self.system.length)),
            np.maximum(0, np.maximum(-y, y - self.height)),
        )

    def fill(self, picture: Array, area: Box, value: int) -> None:
        self.fill_between(picture, np.linspace(area[0], area[2], 24), area[1], area[3], value)

    def fill_between(
        self, picture: Array, xs: Array, top: Array | float, low: Array | float, value: int
    ) -> None:
        ys = np.empty((2, len(xs)))
        ys[0], ys[1] = top, low
        upper, lower = self.to_page(xs, ys)
        cv2.fillPoly(picture, [np.floor(np.concatenate([upper, lower[::-1]])).astype(np.int32)], value)

    def lattice(self, area: Box) -> Array:
        """Return where the middle of each square space of an area lies, with one more all round."""
        left, top, right, bottom = area
        xs, ys = np.arange(left - 0.5, right + 1), np.arange(top - 0.5, bottom + 1)
        return self.mesh.grid(xs, ys) / self.reduction


def straighten(picture: Grey, lattice: Array, scale: int, *, labels: bool = False) -> Grey:
    """Return what lies under a lattice, at `scale` pixels a space. Beyond the picture lies 255."""
    across, down = (
        cv2.resize(lattice[..., axis] - 0.5, None, fx=scale, fy=scale)[scale:-scale, scale:-scale]
        for axis in (0, 1)
    )
    how = cv2.INTER_NEAREST if labels else cv2.INTER_LINEAR
    return np.asarray(cv2.remap(picture, across, down, how, borderValue=(255,)))


def reduce(image: Grey, reduction: float) -> Grey:
    """Shrink by halves and then by what is left, which is several times faster than averaging at once."""
    while reduction > 1.01 and min(image.shape) > 3:
        step = min(2.0, reduction)
        image = cv2.resize(image, None, fx=1 / step, fy=1 / step)
        reduction /= step
    return image
