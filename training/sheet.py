"""A sheet to draw on, in staff spaces, and the labels of what was drawn."""

from dataclasses import dataclass, field
from functools import lru_cache

import cv2
import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw, ImageFont

from engine.arrays import Array, Grey
from training.glyphs import Outline, font_file

FINE = 32  # pixels a space while drawing
STORED = 16  # and in the finished page
MARGIN = 9.0  # spaces of paper above and left of the engraver's origin


@dataclass
class Label:
    kind: str
    x: float
    y: float
    box: tuple[float, float, float, float]
    facts: dict[str, int] = field(default_factory=dict)


@dataclass
class StaffLabels:
    left: float
    right: float
    middle: float
    space: float
    lines: int = 5
    used: bool = True
    labels: list[Label] = field(default_factory=list)
    strokes: list[tuple[str, Array]] = field(default_factory=list)

    @property
    def reach(self) -> float:
        """From the middle to the end of a bar line."""
        return self.space * (2 if self.lines == 1 else (self.lines - 1) / 2)


@dataclass
class LabelledPage:
    png: bytes
    staves: list[StaffLabels]
    handwritten: bool


@lru_cache(maxsize=256)
def _typeface(name: str, pixels: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(font_file(name), pixels)


@lru_cache(maxsize=2048)
def _lettering(text: str, font: str, pixels: int) -> Grey:
    face = _typeface(font, pixels)
    left, top, right, bottom = (int(edge) for edge in face.getbbox(text))
    image = Image.new("L", (max(1, right - left), max(1, bottom - top)))
    ImageDraw.Draw(image).text((-left, -top), text, 255, face)
    return np.asarray(image)


class Sheet:
    """Ink is 255 here, so that layers add up."""

    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height
        self.ink = np.zeros((int(height + 2 * MARGIN) * FINE, int(width + 2 * MARGIN) * FINE), np.uint8)

    def _fixed(self, points: ArrayLike) -> Array:
        return np.round(((np.asarray(points) + MARGIN) * FINE - 0.5) * 8).astype(np.int32)

    def fill(self, outline: Outline, shade: int = 255) -> None:
        cv2.fillPoly(self.ink, [self._fixed(contour) for contour in outline], (shade,), shift=3)

    def line(self, points: ArrayLike, width: float, shade: int = 255) -> None:
        """Draw a pen stroke, with round ends."""
        thickness = max(1, round(width * FINE - 0.8))
        cv2.polylines(self.ink, [self._fixed(points)], False, (shade,), thickness, shift=3)

    def block(self, left: float, top: float, right: float, bottom: float, shade: int = 255) -> None:
        inset = 0.5 / FINE  # a fill takes in the pixels on its edge
        left, top, right, bottom = left + inset, top + inset, right - inset, bottom - inset
        self.fill([np.array([[left, top], [right, top], [right, bottom], [left, bottom]])], shade)

    def dot(self, x: float, y: float, radius: float) -> None:
        cv2.circle(self.ink, self._fixed([x, y]).tolist(), round(radius * FINE * 8), (255,), -1, shift=3)

    def window(self, left: float, top: float, right: float, bottom: float) -> Grey:
        x0, y0, x1, y1 = (max(0, round((edge + MARGIN) * FINE)) for edge in (left, top, right, bottom))
        return self.ink[y0:y1, x0:x1]

    def text(
        self,
        text: str,
        x: float,
        y: float,
        font: str,
        size: float,
        *,
        shy: bool = False,
        centred: bool = False,
    ) -> tuple[float, float, float, float] | None:
        """Write with its foot at y and return its box. A shy text keeps off all but staff lines."""
        letters = _lettering(text, font, round(size * FINE / 4) * 4)
        height, width = letters.shape[0] / FINE, letters.shape[1] / FINE
        x -= centred * width / 2
        paper = self.window(x, y - height, x + width, y)[: letters.shape[0], : letters.shape[1]]
        if not paper.size or (shy and paper.any()):
            return None
        np.maximum(paper, letters[: paper.shape[0], : paper.shape[1]], out=paper)
        return x, y - height, x + width, y

    def finished(self) -> Grey:
        return cv2.resize(self.ink, None, fx=STORED / FINE, fy=STORED / FINE, interpolation=cv2.INTER_AREA)
