"""A piece cut from a strip, to be cleaned and then read at any size."""

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.layout import Box
from engine.strips import Pictures
from engine.strips.model import CELLS, label
from stand.reflow.material.source_system import Source


class Scrap:
    """A copy of part of a strip, that can be read at any size."""

    def __init__(self, source: Source, pictures: Pictures, area: Box) -> None:
        left, top, right, bottom = source.strip.area
        x0, y0 = (
            int(np.clip(np.floor(v - 0.3), lo, hi - 1))
            for v, lo, hi in ((area[0], left, right), (area[1], top, bottom))
        )
        x1, y1 = (
            int(np.clip(np.ceil(v + 0.3), lo + 1, hi))
            for v, lo, hi in ((area[2], x0, right), (area[3], y0, bottom))
        )

        def crop(picture: Grey, scale: int) -> Grey:
            return picture[(y0 - top) * scale : (y1 - top) * scale, (x0 - left) * scale : (x1 - left) * scale]

        self.area = (x0, y0, x1, y1)
        self.grey = crop(pictures.grey, source.strip.scale).copy()
        self._marks = crop(pictures.marks, CELLS)

    def rub_out(self, marks: list[int], *, others: bool = False) -> None:
        """Remove some marks, or with `others` everything else."""
        if marks or others:
            table = np.full(256, 255 * others, np.uint8)
            table[[label(mark) for mark in marks]] = 255 * (not others)
            white = cv2.resize(
                cv2.LUT(self._marks, table), self.grey.shape[::-1], interpolation=cv2.INTER_NEAREST_EXACT
            )
            cv2.max(self.grey, white, self.grey)
            self._marks = self._marks & ~table[self._marks]

    def keep_touching(self, top: float, bottom: float) -> None:
        """Remove whatever does not touch the rows between two y."""
        scale = len(self.grey) / (self.area[3] - self.area[1])
        count, found = cv2.connectedComponents((self.grey < 235).view(np.uint8))
        labels: Array = found
        table = np.full(count, 255, np.uint8)
        table[
            labels[max(0, int((top - self.area[1]) * scale)) : int((bottom - self.area[1]) * scale) + 1]
        ] = 0
        cv2.max(self.grey, table[labels], self.grey)

    def rub_out_opening_line(self, top: float, bottom: float) -> None:
        """Remove the blur of a system's opening line, but for the rows between two y."""
        scale = len(self.grey) / (self.area[3] - self.area[1])
        first, last = (round((y - self.area[1]) * scale) for y in (top, bottom))
        columns = max(0, round((0.5 - self.area[0]) * scale))
        self.grey[:first, :columns] = self.grey[last:, :columns] = 255

    def reduce_for(self, space: float) -> None:
        """Average the pixels first if they are to be read much smaller, or thin lines would fall between."""
        size = space * (self.area[2] - self.area[0]) / self.grey.shape[1]
        if size < 0.8:
            shape = [max(1, round(side * size * 1.15)) for side in self.grey.shape[::-1]]
            self.grey = cv2.resize(self.grey, shape, interpolation=cv2.INTER_AREA)

    def rigid(self, xs: Array, ys: Array) -> Array:
        """Tell for these columns and rows whether a symbol or a mark is there or close by."""
        near = cv2.dilate(self._marks, np.ones((5, 7), np.uint8))
        rows, columns = ((ys - self.area[1]) * CELLS).astype(int), ((xs - self.area[0]) * CELLS).astype(int)
        return np.asarray(near.take(rows, axis=0, mode="clip").take(columns, axis=1, mode="clip") > 0)

    def read(self, xs: Array, ys: Array, shift: Array | None = None) -> Grey:
        """Return the picture with columns and rows at these system units, each pixel `shift` to the right."""
        left, top, right, bottom = self.area
        height, width = self.grey.shape
        across = ((xs - left) * (width / (right - left)) - 0.5).astype(np.float32)
        down = ((ys - top) * (height / (bottom - top)) - 0.5).astype(np.float32)
        maps = cv2.repeat(across[None], len(ys), 1), cv2.repeat(down[:, None], 1, len(xs))
        if shift is not None:
            cv2.scaleAdd(shift, width / (right - left), maps[0], maps[0])
        return np.asarray(cv2.remap(self.grey, *maps, cv2.INTER_LINEAR, borderValue=(255,)))
