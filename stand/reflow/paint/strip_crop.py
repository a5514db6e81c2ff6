"""A copy of part of a strip, from which ink can be erased before it is sampled at any size."""

import math
from collections.abc import Hashable
from functools import cached_property

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.colour import highlighted
from engine.layout import Box
from engine.strips import Pictures
from engine.strips.model import CELLS_PER_SPACE, SYMBOL, cell_column, cell_row, mark_label
from stand.lru_cache import LruCache
from stand.reflow.paint.quantiles import percentile
from stand.reflow.score import Score

MARGIN = 0.5  # staff spaces copied around the area that is asked for
FAINT_INK = 235  # grey level; anything darker joins two pieces of ink
OPENING_LINE_END = 0.5  # staff spaces from a system's start, with the line's blur
MIN_DIRECT_SCALE = 0.8  # a picture that is to be sampled smaller than this is reduced first
OVERSAMPLING = 1.15  # times the size at which it will be sampled
NEAR_SYMBOL = (5, 7)  # cells, down and across: the window in which a symbol holds other ink in place
BLACK_PERCENTILE = 25  # of the grey levels in a system's symbols
MAX_BLACK = 110  # grey level

# Stems, in cells.
STEM_INK = 215  # grey level
MAX_STEM_BREAK, MIN_STEM_LENGTH, MAX_STEM_WIDTH = 3, 9, 7

CACHED_STRIPS, CACHED_STRIP_PIXELS = 64, 32_000_000  # held decoded; a piano's strip has about a million

# One cache for all scores, so that memory does not grow with how many are open.
_strips: LruCache[Pictures] = LruCache(
    CACHED_STRIPS,
    lambda strip: strip.grey.size + (0 if strip.colour is None else strip.colour.size),
    CACHED_STRIP_PIXELS,
)


def strip_name(score: Score, index: int) -> Hashable:
    """Return what tells a system's strip from any other, in any score."""
    source = score.sources[index]
    return score.folder, source.strips_name, source.index_on_page, source.strip.column_bytes


def toned_pictures(score: Score, index: int) -> Pictures:
    return _strips.get(strip_name(score, index), lambda: _toned(score.pictures(score.sources[index])))


class StripCrop:
    """Part of the strip of `score.sources[index]`. All x and y are in system units.

    With a `channel`, `grey` is that channel of its colour layer, whose highlights are never erased.
    """

    def __init__(self, score: Score, index: int, area: Box, channel: int | None = None) -> None:
        source = score.sources[index]
        pictures = toned_pictures(score, index)
        left, top, right, bottom = source.strip.area
        x0 = min(max(math.floor(area[0] - MARGIN), left), right - 1)
        y0 = min(max(math.floor(area[1] - MARGIN), top), bottom - 1)
        x1 = min(max(math.ceil(area[2] + MARGIN), x0 + 1), right)
        y1 = min(max(math.ceil(area[3] + MARGIN), y0 + 1), bottom)

        def crop(picture: Grey, scale: int) -> Grey:
            return picture[(y0 - top) * scale : (y1 - top) * scale, (x0 - left) * scale : (x1 - left) * scale]

        self.area = (x0, y0, x1, y1)
        self.grey = self._print = crop(pictures.grey, source.strip.scale).copy()
        self._highlights: Array | None = None
        if channel is not None and pictures.colour is not None:
            colour = crop(pictures.colour, source.strip.scale)
            self.grey, self._highlights = colour[..., channel].copy(), highlighted(colour, source.strip.scale)
        self._marks = crop(pictures.marks, CELLS_PER_SPACE).copy()  # a view would keep the whole strip
        self._all_marks = source.strip.marks

    def erase_marks(self, marks: list[int]) -> None:
        if marks:
            self._erase(self._cells_of(marks))

    def keep_only_marks(self, marks: list[int]) -> None:
        self._erase(~self._cells_of(marks))

    def _cells_of(self, marks: list[int]) -> Array:
        """Return a mask that is 255 on these marks."""
        if len(self._all_marks) < SYMBOL:
            return cv2.LUT(self._marks, _mark_table(marks))
        # So many marks share labels, and are told apart by their areas.
        cells = np.zeros_like(self._marks)
        for mark in marks:
            left, top, right, bottom = self._all_marks[mark].area
            place = (
                slice(max(0, cell_row(top, self.area) - 1), max(0, cell_row(bottom, self.area) + 1)),
                slice(max(0, cell_column(left, self.area) - 1), max(0, cell_column(right, self.area) + 1)),
            )
            cells[place][self._marks[place] == mark_label(mark)] = 255
        return cells

    def _erase(self, cells: Array) -> None:
        """Whiten where a mask of cells is 255."""
        left, top, width, height = cv2.boundingRect(cells)
        if not width:
            return
        step = len(self.grey) // len(cells)
        place = np.s_[top * step : (top + height) * step, left * step : (left + width) * step]
        used = cells[top : top + height, left : left + width]
        white = cv2.resize(used, (width * step, height), interpolation=cv2.INTER_NEAREST_EXACT).repeat(
            step, 0
        )
        if self._highlights is not None:
            white[self._highlights[place]] = 0
        np.maximum(self.grey[place], white, out=self.grey[place])
        self._marks = self._marks & ~cells

    def keep_touching(self, top: float, bottom: float) -> None:
        """Erase whatever does not touch the rows between two y."""
        scale = len(self.grey) / (self.area[3] - self.area[1])
        count, found = cv2.connectedComponents((self.grey < FAINT_INK).view(np.uint8))
        labels: Array = found
        table = np.full(count, 255, np.uint8)
        first, last = (int((y - self.area[1]) * scale) for y in (top, bottom))
        table[labels[max(0, first) : last + 1]] = 0
        cv2.max(self.grey, table.take(labels), self.grey)

    def erase_opening_line(self, top: float, bottom: float) -> None:
        """Erase the blur of a system's opening line, but for the rows between two y."""
        scale = len(self.grey) / (self.area[3] - self.area[1])
        first, last = (round((y - self.area[1]) * scale) for y in (top, bottom))
        columns = max(0, round((OPENING_LINE_END - self.area[0]) * scale))
        self.grey[:first, :columns] = self.grey[last:, :columns] = 255

    def reduce_for(self, space: float) -> None:
        """Average the pixels first if they are to be sampled much smaller, or thin lines would be lost."""
        scale = space * (self.area[2] - self.area[0]) / self.grey.shape[1]
        if scale < MIN_DIRECT_SCALE:
            shape = [max(1, round(side * scale * OVERSAMPLING)) for side in self.grey.shape[::-1]]
            self.grey = cv2.resize(self.grey, shape, interpolation=cv2.INTER_AREA)

    @cached_property
    def _held(self) -> Array:
        """A thin or broken stem is not known as a symbol, yet must stay straight."""
        cells = cv2.resize(self._print, self._marks.shape[::-1], interpolation=cv2.INTER_AREA)
        ink = cv2.morphologyEx(
            (cells < STEM_INK).view(np.uint8), cv2.MORPH_CLOSE, np.ones((MAX_STEM_BREAK, 1), np.uint8)
        )
        stems = cv2.morphologyEx(ink, cv2.MORPH_OPEN, np.ones((MIN_STEM_LENGTH, 1), np.uint8))
        wide = cv2.morphologyEx(stems, cv2.MORPH_OPEN, np.ones((1, MAX_STEM_WIDTH), np.uint8))
        return np.asarray(
            cv2.dilate(cv2.bitwise_or(self._marks, cv2.subtract(stems, wide)), np.ones(NEAR_SYMBOL, np.uint8))
        )

    def near_symbol(self, xs: Array, ys: Array) -> Array:
        """Tell for these columns and rows whether a symbol or a mark is there or close by."""
        near = self._held
        rows, columns = (
            ((ys - self.area[1]) * CELLS_PER_SPACE).astype(int),
            ((xs - self.area[0]) * CELLS_PER_SPACE).astype(int),
        )
        return np.asarray(near.take(rows, axis=0, mode="clip").take(columns, axis=1, mode="clip") > 0)

    def sample(self, xs: Array, ys: Array, shift: Array | None = None) -> Grey:
        """Return the picture with columns and rows at `xs` and `ys`.

        `shift` is a coarser grid over it, of how far to the right of there each pixel is taken from.
        """
        left, top, right, bottom = self.area
        height, width = self.grey.shape
        across = ((xs - left) * (width / (right - left)) - 0.5).astype(np.float32)
        down = ((ys - top) * (height / (bottom - top)) - 0.5).astype(np.float32)
        maps = np.empty((2, len(ys), len(xs)), np.float32)
        maps[1] = down[:, None]
        if shift is None:
            maps[0] = across
        else:
            cv2.resize(shift * np.float32(width / (right - left)), (len(xs), len(ys)), maps[0])
            maps[0] += across
        return np.asarray(cv2.remap(self.grey, maps[0], maps[1], cv2.INTER_LINEAR, borderValue=(255,)))


def _toned(pictures: Pictures) -> Pictures:
    """Make a system's notes black, so that systems match in one line."""
    step = len(pictures.grey) // len(pictures.marks)
    notes = pictures.grey[::step, ::step][pictures.marks == SYMBOL]
    black = min(percentile(notes.astype(np.int32), BLACK_PERCENTILE), MAX_BLACK) if notes.size else 0.0
    if not black:
        return pictures
    curve = np.interp(np.arange(256), (black, 255), (0, 255)).round().astype(np.uint8)
    return Pictures(cv2.LUT(pictures.grey, curve), pictures.marks, pictures.colour)


def _mark_table(marks: list[int]) -> Array:
    """Return a look-up table with 255 for the labels of these marks, and 0 for all others."""
    table = np.zeros(256, np.uint8)
    table[[mark_label(mark) for mark in marks]] = 255
    return table
