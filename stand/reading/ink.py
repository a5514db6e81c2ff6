"""Paints markings for a PDF. static/reader/marks/geometry.js places them the same way on the screen."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageColor, ImageDraw, ImageFont

from engine.arrays import Array, Grey
from stand.reading.markings import Mark, Stroke
from stand.reading.model import Bar, Line
from stand.reflow import PlacedMeasure

HIGHLIGHT = 0.55  # how strongly a highlighter tints the paper
FINE = 2  # marks are drawn this much larger, then shrunk for smooth edges
FONTS = ("DejaVuSans.ttf", "Arial Unicode.ttf", "seguisym.ttf")  # these have accents and accidentals


class Drawn(NamedTuple):
    mark: Mark
    points: Array  # pixels of the line's picture
    size: float


class Ink:
    """One score's markings, each stroke tied to its measure."""

    def __init__(self, marks: Iterable[Mark], bars: Iterable[Bar]) -> None:
        pages: dict[int, list[Bar]] = defaultdict(list)
        for bar in bars:
            pages[bar.place[0]].append(bar)
        self._on_page: dict[int, list[tuple[Mark, Stroke]]] = defaultdict(list)
        self._on_measure: dict[int, list[tuple[Mark, Stroke, Bar]]] = defaultdict(list)
        for mark in marks:
            for stroke in mark.strokes:
                self._on_page[stroke.anchor[0]].append((mark, stroke))
                if candidates := pages[stroke.anchor[0]]:
                    bar = _nearest(candidates, stroke)
                    self._on_measure[bar.index].append((mark, stroke, bar))

    def on(self, line: Line) -> Iterator[Drawn]:
        if line.crop:
            left, top, right, bottom = line.crop
            scale = np.array([line.width / (right - left), line.height / (bottom - top)])
            for mark, stroke in self._on_page[line.page]:
                yield Drawn(mark, (np.array(stroke.points) - (left, top)) * scale, mark.size * scale[0])
            return
        for cell in line.cells:
            for mark, stroke, bar in self._on_measure[cell.measure]:
                if _holds(cell, bar, stroke):
                    points = _placed(cell, line.space, _units(bar, stroke.points))
                    yield Drawn(mark, points, mark.size * line.space / bar.frame[2])

    def paint(self, picture: Grey, lines: Iterable[tuple[Line, int]]) -> Array:
        """Return a screen in colour with the marks of its lines, each given with its top; grey if none."""
        groups: dict[tuple[bool, str], list[Drawn]] = defaultdict(list)
        for line, top in lines:
            for mark, points, size in self.on(line):
                moved = Drawn(mark, np.add(points, (0, top)), size)
                groups[mark.kind != "highlighter", mark.colour].append(moved)
        if not groups:
            return picture
        painted = np.dstack([picture] * 3).astype(np.float32)
        for (opaque, colour), marks in sorted(groups.items()):
            cover = _cover(marks, picture.shape[1], picture.shape[0])[..., None]
            tint = np.array(ImageColor.getrgb(colour), np.float32)
            painted += cover * (tint - painted if opaque else HIGHLIGHT * painted * (tint / 255 - 1))
        return np.asarray(painted.round().astype(np.uint8))


def _units(bar: Bar, shares: ArrayLike) -> Array:
    origin, axes = np.array(bar.frame[:2]), np.reshape(bar.frame[2:], (2, 2))
    return np.asarray((np.asarray(shares) - origin) @ np.linalg.pinv(axes) + (bar.left, 0))


def _nearest(bars: list[Bar], stroke: Stroke) -> Bar:
    def distance(bar: Bar) -> float:
        point = _units(bar, stroke.anchor[1:])
        return float(
            np.linalg.norm(point - point.clip((bar.left, bar.staves[0]), (bar.right, bar.staves[-1])))
        )

    return min(bars, key=distance)


def _holds(cell: PlacedMeasure, bar: Bar, stroke: Stroke) -> bool:
    """Tell whether a cell shows the staff, and the part of the measure, that a stroke is tied to."""
    x, y = _units(bar, stroke.anchor[1:])
    staff = int(np.abs(np.array(bar.staves) - y).argmin())
    within = (cell.part[0] == 0 or x >= cell.source_xs[0]) and (cell.part[1] == 1 or x < cell.source_xs[-1])
    return bool(within) and any(shown.index == staff for shown in cell.staves)


def _placed(cell: PlacedMeasure, space: float, units: Array) -> Array:
    ys = [y for staff in cell.staves for y in (staff.top, staff.bottom)]
    source_ys = [s.source_top + (y - s.top) / space for s in cell.staves for y in (s.top, s.bottom)]
    columns = [
        np.interp(values, source, target) + (values - values.clip(source[0], source[-1])) * space
        for values, source, target in ((units[:, 0], cell.source_xs, cell.xs), (units[:, 1], source_ys, ys))
    ]
    return np.stack(columns, axis=1)


def _cover(marks: list[Drawn], width: int, height: int) -> Array:
    """Return how much of each pixel the marks cover, from 0 to 1."""
    mask = Image.new("L", (FINE * width, FINE * height))
    pen = ImageDraw.Draw(mask)
    for mark, points, size in marks:
        path = [(x, y) for x, y in (FINE * points).tolist()]
        thick = max(1, round(FINE * min(size, height)))
        if mark.kind == "text":
            pen.text(path[0], mark.text, 255, _font(thick), anchor="mm")
            continue
        pen.line(path, 255, thick)
        for centre in path:
            pen.circle(centre, thick / 2, 255)
    return np.asarray(mask.reduce(FINE), np.float32) / 255


@lru_cache(16)
def _font(size: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    for name in FONTS:
        with suppress(OSError):
            return ImageFont.truetype(name, size)
    return ImageFont.load_default(size)
