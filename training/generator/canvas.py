"""A page to draw lines, outlines and text on, with lengths in staff spaces."""

from functools import lru_cache

import cv2
import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw, ImageFont

from engine.arrays import Array, Grey
from engine.layout import Box
from training.generator.font_outlines import Outline, font_file

DRAWING_SCALE = 32  # pixels a space while drawing
STORED_SCALE = 16  # and in the finished page
MARGIN = 9.0  # spaces of paper above and left of the engraver's origin
SUBPIXEL_BITS = 3  # that OpenCV's drawing keeps
LINE_OVERDRAW = 0.8  # pixels by which OpenCV draws a line too thick
FONT_SIZE_STEP = 4  # pixels; few sizes keep the caches small


@lru_cache(maxsize=256)
def _typeface(name: str, pixels: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(font_file(name), pixels)


@lru_cache(maxsize=2048)
def _render_text(text: str, font: str, pixels: int) -> Grey:
    face = _typeface(font, pixels)
    left, top, right, bottom = (int(edge) for edge in face.getbbox(text))
    image = Image.new("L", (max(1, right - left), max(1, bottom - top)))
    ImageDraw.Draw(image).text((-left, -top), text, 255, face)
    return np.asarray(image)


class PageCanvas:
    """Ink is 255 here, so that layers add up. Staff lines go on a layer of their own."""

    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height
        self.ink = np.zeros(
            (int(height + 2 * MARGIN) * DRAWING_SCALE, int(width + 2 * MARGIN) * DRAWING_SCALE), np.uint8
        )

    def _fixed_point(self, points: ArrayLike) -> Array:
        pixels = (np.asarray(points) + MARGIN) * DRAWING_SCALE - 0.5
        return np.round(pixels * 2**SUBPIXEL_BITS).astype(np.int32)

    def fill(self, outline: Outline, shade: int = 255) -> None:
        cv2.fillPoly(
            self.ink, [self._fixed_point(contour) for contour in outline], (shade,), shift=SUBPIXEL_BITS
        )

    def line(self, points: ArrayLike, width: float, shade: int = 255) -> None:
        """Draw a pen stroke, with round ends."""
        thickness = max(1, round(width * DRAWING_SCALE - LINE_OVERDRAW))
        cv2.polylines(self.ink, [self._fixed_point(points)], False, (shade,), thickness, shift=SUBPIXEL_BITS)

    def rectangle(self, left: float, top: float, right: float, bottom: float, shade: int = 255) -> None:
        inset = 0.5 / DRAWING_SCALE  # a fill takes in the pixels on its edge
        left, top, right, bottom = left + inset, top + inset, right - inset, bottom - inset
        self.fill([np.array([[left, top], [right, top], [right, bottom], [left, bottom]])], shade)

    def dot(self, x: float, y: float, radius: float) -> None:
        middle, size = self._fixed_point([x, y]).tolist(), round(radius * DRAWING_SCALE * 2**SUBPIXEL_BITS)
        cv2.circle(self.ink, middle, size, (255,), cv2.FILLED, shift=SUBPIXEL_BITS)

    def is_blank(self, left: float, top: float, right: float, bottom: float) -> bool:
        return not self._window(left, top, right, bottom).any()

    def has_room(self, x: float, y: float, room: Box) -> bool:
        """Tell whether a box, measured from the point, is blank."""
        return self.is_blank(x + room[0], y + room[1], x + room[2], y + room[3])

    def _window(self, left: float, top: float, right: float, bottom: float) -> Grey:
        x0, y0, x1, y1 = (
            max(0, round((edge + MARGIN) * DRAWING_SCALE)) for edge in (left, top, right, bottom)
        )
        return self.ink[y0:y1, x0:x1]

    def text(
        self,
        text: str,
        x: float,
        y: float,
        font: str,
        size: float,
        *,
        if_blank: bool = False,
        centred: bool = False,
    ) -> Box | None:
        """Write with its bottom at y and return its box. With `if_blank`, write only on free paper."""
        letters = _render_text(text, font, round(size * DRAWING_SCALE / FONT_SIZE_STEP) * FONT_SIZE_STEP)
        height, width = letters.shape[0] / DRAWING_SCALE, letters.shape[1] / DRAWING_SCALE
        x -= centred * width / 2
        paper = self._window(x, y - height, x + width, y)[: letters.shape[0], : letters.shape[1]]
        if not paper.size or (if_blank and paper.any()):
            return None
        np.maximum(paper, letters[: paper.shape[0], : paper.shape[1]], out=paper)
        return x, y - height, x + width, y

    def finished(self) -> Grey:
        scale = STORED_SCALE / DRAWING_SCALE
        return cv2.resize(self.ink, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
