"""Finds the words and signs in the paper between two systems, and reads those that either might own."""

import statistics
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.layout import Box
from engine.strips.components import RunComponents
from engine.strips.marks import bounds_of_groups, group_letters
from engine.strips.model import CELLS_PER_SPACE
from engine.words.line_reader import read_lines

FREE, JOINED = 1, 2  # in the picture of a gap: ink that touches no staff, and ink that does

# Lengths are in staff spaces.
MIN_LETTER_HEIGHT, MAX_LETTER_HEIGHT = 0.7, 4.5
MIN_LINE_WIDTH = 3
MAX_LINE_THICKNESS = 0.6  # of the ink in an average column
MIN_HOOK_LENGTH = 1.0
HOOK_INSET = 0.7  # from the end of a bracket
MAX_HOOK_OVERSHOOT = 0.6  # beyond its line
MAX_WAVER = 0.25  # of a ruled stroke
MIN_UNBROKEN_SHARE, MIN_BARE_SHARE = 0.98, 0.4  # of a bracket's length
MIN_RULED_SHARE = 0.88  # of a side, that its stroke covers
MIN_FRAME_SIDE = 1.8
BESIDE = 0.25  # a mark, within which other ink counts as over or under it

READING_SCALE = 2 * CELLS_PER_SPACE  # pixels a space
READING_INK = 160  # grey level
MIN_CONFIDENCE = 0.7
MIN_SUPERSCRIPT_RISE = 0.25  # share of a word's height

Shape = Literal["word", "framed", "hooked down", "hooked up"]

_reading = threading.Lock()  # a server cuts corrected pages in several threads


@dataclass(eq=False)
class GapMark:
    """A word or a sign between two systems. Lengths are staff spaces from the gap's top left corner."""

    area: Box
    shape: Shape
    above: float  # white up to the upper system's staff or notes
    below: float  # and down to the lower one's
    ink: Array  # a pixel a cell
    text: str = ""  # empty if it was not read, or not surely

    @property
    def width(self) -> float:
        return self.area[2] - self.area[0]

    @property
    def height(self) -> float:
        return self.area[3] - self.area[1]


def find_gap_marks(cells: Array, floor: Array) -> list[GapMark]:
    """Return the words and brackets in the picture of a gap. `floor` is its depth in each column of cells."""
    rows = np.arange(len(cells))[:, None]
    free = RunComponents(((cells == FREE) & (rows < floor)).view(np.uint8))
    width, height = (free.boxes[:, 2:] - free.boxes[:, :2]).T / CELLS_PER_SPACE
    lines = (width > MIN_LINE_WIDTH) & (free.sizes < MAX_LINE_THICKNESS * width * CELLS_PER_SPACE**2)
    letters = ~lines & (height < MAX_LETTER_HEIGHT)
    letters[0] = False
    word_of, total = group_letters(free, letters)
    # A bracket's hooks may make it as heavy as a word, so every wide piece is tried.
    pieces = [
        (free.boxes[k], np.arange(free.count) == k, False) for k in np.flatnonzero(width > MIN_LINE_WIDTH)
    ]
    pieces += [
        (box, word_of == k, True) for k, box in enumerate(bounds_of_groups(free.boxes, word_of, total), 1)
    ]
    joined = (cells == JOINED) | (rows >= floor)
    beside = round(BESIDE * CELLS_PER_SPACE)
    marks = []
    for box, members, is_word in pieces:
        left, top, right, bottom = map(int, box)
        if bottom - top < MIN_LETTER_HEIGHT * CELLS_PER_SPACE:
            continue
        ink = members[free.labels[top:bottom, left:right]]
        shape = _shape(ink)
        if is_word == shape.startswith("hooked"):
            continue
        taken = np.flatnonzero(joined[:, max(0, left - beside) : right + beside].any(1))
        middle = (top + bottom) // 2
        above = max(0, top - 1 - taken[taken < middle].max(initial=-1))
        below = max(0, taken[taken >= middle].min(initial=len(cells)) - bottom)
        x0, y0, x1, y1, up, down = (v / CELLS_PER_SPACE for v in (left, top, right, bottom, above, below))
        marks.append(GapMark((x0, y0, x1, y1), shape, up, down, ink))
    return marks


def _shape(ink: Array) -> Shape:
    top, bottom = _is_ruled(ink), _is_ruled(ink[::-1])
    if top and bottom and min(ink.shape) > MIN_FRAME_SIDE * CELLS_PER_SPACE:
        return "framed" if _is_ruled(ink.T) and _is_ruled(ink.T[::-1]) else "word"
    if top == bottom or ink.shape[1] < MIN_LINE_WIDTH * CELLS_PER_SPACE:
        return "word"
    # A word has a straight baseline too, but a bracket is a bare line for much of its length.
    rows = ink if top else ink[::-1]
    level = int(np.median(rows.argmax(0)))
    bare = rows.any(0) & ~rows[level + round(MAX_LINE_THICKNESS * CELLS_PER_SPACE) :].any(0)
    along = rows[: level + round(MAX_LINE_THICKNESS * CELLS_PER_SPACE)].any(0)
    end = round(HOOK_INSET * CELLS_PER_SPACE)
    hook = max(ink[:, :end].any(1).sum(), ink[:, -end:].any(1).sum())
    if (
        hook > MIN_HOOK_LENGTH * CELLS_PER_SPACE
        and along.mean() > MIN_UNBROKEN_SHARE
        and bare.mean() > MIN_BARE_SHARE
    ):
        return "hooked down" if top else "hooked up"
    return "word"


def _is_ruled(ink: Array) -> bool:
    """Tell whether a straight stroke runs along the top of some ink."""
    edge = np.where(ink.any(0), ink.argmax(0), len(ink))
    level = statistics.median(edge.tolist())  # for so few values, NumPy's takes five times as long
    straight = np.count_nonzero(np.abs(edge - level) <= MAX_WAVER * CELLS_PER_SPACE) / len(edge)
    return bool(level < MAX_HOOK_OVERSHOOT * CELLS_PER_SPACE and straight > MIN_RULED_SHARE)


def read_marks(marks: list[GapMark], picture_of: Callable[[Box, float], Grey]) -> None:
    """Fill in the marks' text. `picture_of` straightens an area of the gap, at so many pixels a space."""
    legible, pictures = [], []
    for mark in marks:
        grey = picture_of(mark.area, READING_SCALE)
        own = cv2.resize(cv2.dilate(mark.ink.view(np.uint8), np.ones((3, 3), np.uint8)), grey.shape[::-1])
        grey = np.where(own > 0, grey, np.uint8(255))
        left, top, width, height = _without_superscript((grey < READING_INK).view(np.uint8))
        if height > MIN_LETTER_HEIGHT * READING_SCALE:
            legible.append(mark)
            pictures.append(grey[top : top + height, left : left + width])
    with _reading:
        readings = read_lines(pictures)
    for mark, reading in zip(legible, readings, strict=True):
        mark.text = reading.text.strip() if reading.confidence > MIN_CONFIDENCE else ""


def _without_superscript(ink: Array) -> tuple[int, ...]:
    """Return the rectangle of a word without a chord's raised figures, which would be misread."""
    _, top, _, height = cv2.boundingRect(ink)
    pieces = cv2.connectedComponentsWithStats(ink)[2][1:]
    standing = pieces[:, 1] + pieces[:, 3] > top + (1 - MIN_SUPERSCRIPT_RISE) * height
    end = (pieces[standing, 0] + pieces[standing, 2]).max(initial=1)
    # Letters may seem raised beside a descender, but then none of them stands higher than the first.
    before = cv2.boundingRect(ink[:, :end])
    return tuple(before if before[1] > top + 1 else cv2.boundingRect(ink))
