"""Paint what comes from a font and not from the edition: signs that it never prints, and labels."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from engine.arrays import Grey
from stand.reflow.material.glyphs import FONT
from stand.reflow.paint.canvas import MIN_BOX_SIDE, region
from stand.reflow.recipe import GlyphPatch, LabelPatch

MIN_FONT_SIZE = 1.0  # pixels
MUSIC_FONT_SIZE = 4  # staff spaces
CACHED_FONT_SIZES = 8
GLYPH_BOUNDS = (-1, -6, 4, 5)  # staff spaces from a glyph's origin: a box that holds any of them

LABEL_BACKGROUND = 232  # grey level
LABEL_INK = 30  # grey level
LABEL_CORNER_RADIUS = 0.25  # share of its height
LABEL_FONT_SIZE = 0.68  # share of its height
MAX_LABEL_FONT_SIZE = 1.75  # times the width that each letter has

_FREETYPE = threading.Lock()  # a font is not to be used by two threads at once


def paint_glyph(canvas: Grey, patch: GlyphPatch) -> None:
    left, top, right, bottom = (edge * patch.space for edge in GLYPH_BOUNDS)
    box = (patch.x + left, patch.y + top, patch.x + right, patch.y + bottom)
    place = region(canvas, box)
    if min(place.shape) >= MIN_BOX_SIDE:
        origin = (patch.x - max(0, round(box[0])), patch.y - max(0, round(box[1])))
        with _drawing_on(place) as draw:
            font = _music_font(max(MIN_FONT_SIZE, MUSIC_FONT_SIZE * patch.space))
            draw.text(origin, patch.character, fill=0, font=font, anchor="ls")


def paint_label(canvas: Grey, patch: LabelPatch) -> None:
    place = region(canvas, patch.box)
    if min(place.shape) >= MIN_BOX_SIDE:
        height, width = place.shape
        size = min(LABEL_FONT_SIZE * height, MAX_LABEL_FONT_SIZE * width / len(patch.text))
        with _drawing_on(place) as draw:
            draw.rounded_rectangle(
                (0, 0, width - 1, height - 1), LABEL_CORNER_RADIUS * height, fill=LABEL_BACKGROUND
            )
            font = ImageFont.load_default(max(MIN_FONT_SIZE, size))
            draw.text((width / 2, height / 2), patch.text, fill=LABEL_INK, font=font, anchor="mm")


@contextmanager
def _drawing_on(place: Grey) -> Iterator[ImageDraw.ImageDraw]:
    """Hold the lock on fonts while the caller draws, then darken `place` with what was drawn."""
    picture = Image.new("L", place.shape[::-1], 255)
    with _FREETYPE:
        yield ImageDraw.Draw(picture)
    np.minimum(place, np.asarray(picture), out=place)


@lru_cache(CACHED_FONT_SIZES)
def _music_font(size: float) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(FONT, size)
