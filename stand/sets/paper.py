"""Margins and page numbers for a PDF that is to be printed."""

from collections.abc import Iterable, Iterator

import numpy as np
from msgspec.structs import replace
from PIL import Image, ImageDraw, ImageFont, ImageOps

from stand.reflow import Settings, Sheet

A4, LETTER = (2480, 3508), (2550, 3300)  # at 300 dpi
MARGIN = 120  # 10 mm: printers cannot reach the edge
NUMBER_SIZE = 36


def is_paper(settings: Settings) -> bool:
    return tuple(sorted((settings.width, settings.height))) in (A4, LETTER)


def inside_margins(settings: Settings) -> Settings:
    return replace(settings, width=settings.width - 2 * MARGIN, height=settings.height - 2 * MARGIN)


def on_paper(sheets: Iterable[Sheet]) -> Iterator[Sheet]:
    font = ImageFont.load_default(NUMBER_SIZE)
    for number, sheet in enumerate(sheets, 1):
        page = ImageOps.expand(Image.fromarray(sheet.image), MARGIN, "white")
        ImageDraw.Draw(page).text((page.width / 2, page.height - MARGIN), str(number), "black", font, "mt")
        yield Sheet(np.asarray(page), sheet.bookmarks)
