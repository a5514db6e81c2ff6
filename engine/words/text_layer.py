"""Extracts the letters of a PDF page's text layer."""

import ctypes
import math
import sys
import unicodedata
from typing import NamedTuple

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from engine.layout import Box
from engine.words.alphabet import CODA, EIGHTH, HALF, QUARTER, SEGNO, SIXTEENTH, WHOLE

MIN_SCAN_SHARE = 0.5  # of the page: so large a picture is a scan, and any text is an OCR guess
DEVICE_SIZE = 100_000  # PDFium gives whole pixels, so positions are taken on a page this many across
FONT_NAME_BYTES = 128
# These put notes and clefs at the codes of letters.
MUSIC_FONTS = (
    "emmentaler", "feta", "parmesan", "aybabtu", "maestro", "petrucci", "opus", "sonata", "engraverfont",
    "engravertext", "helsinki", "inkpen2", "musix", "capella", "jazz", "toccata", "fughetta", "metronome",
)  # fmt: skip
# SMuFL's metronome notes, its notes for running text, and the two signs that jumps name.
NOTES = {
    0xECA2: WHOLE, 0xECA3: HALF, 0xECA5: QUARTER, 0xECA7: EIGHTH, 0xECA9: SIXTEENTH, 0xECB7: ".",
    0xE1D2: WHOLE, 0xE1D3: HALF, 0xE1D5: QUARTER, 0xE1D7: EIGHTH, 0xE1D9: SIXTEENTH,
    0x1D15F: QUARTER, 0x1D160: EIGHTH, 0x1D16D: ".", 0xE047: SEGNO, 0xE048: CODA,
    0xE045: "D.S.", 0xE046: "D.C.",
}  # fmt: skip
IN_TEXT_FONTS = {0xE260: "♭", 0xE262: "♯", 0xE1E7: "."}  # in a music font these belong to notes
LIGATURES = range(0xFB00, 0xFB07)
SPACES = (0x0A, 0x20, 0xA0)


class Letter(NamedTuple):
    """One character. Lengths are shares of the page's width and height as a viewer shows it."""

    text: str
    box: Box
    size: float  # of its font, as a share of the page's longer side
    spaced: bool = False  # a space comes before it


TextLayer = list[Letter]


def read_text_layer(page: pdfium.PdfPage) -> TextLayer:
    """Return a page's visible letters in the order they are drawn; none for a scan."""
    text = page.get_textpage()
    try:
        if not text.count_chars() or _is_scan(page):
            return []
        letters = (_letter(page, text, index) for index in range(text.count_chars()))
        return [letter for letter in letters if letter]
    finally:
        text.close()


def _is_scan(page: pdfium.PdfPage) -> bool:
    pictures = (picture.get_bounds() for picture in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]))
    covered = sum((right - left) * (top - bottom) for left, bottom, right, top in pictures)
    return bool(covered > MIN_SCAN_SHARE * page.get_width() * page.get_height())


def _letter(page: pdfium.PdfPage, text: pdfium.PdfTextPage, index: int) -> Letter | None:
    code = raw.FPDFText_GetUnicode(text, index)
    if code > sys.maxunicode:
        return None
    character = NOTES.get(code) or IN_TEXT_FONTS.get(code) or chr(code)
    if unicodedata.category(character[0])[0] in "CZ":
        return None
    name = ctypes.create_string_buffer(FONT_NAME_BYTES)
    raw.FPDFText_GetFontInfo(text, index, name, len(name), None)
    font = name.value.decode("latin-1").lower()
    if code in IN_TEXT_FONTS and "text" not in font:
        return None
    if code not in NOTES and any(music in font for music in MUSIC_FONTS) and not font.endswith("textstd"):
        return None
    mode = raw.FPDFTextObj_GetTextRenderMode(raw.FPDFText_GetTextObject(text, index))
    if mode == raw.FPDF_TEXTRENDERMODE_INVISIBLE:
        return None
    left, bottom, right, top = text.get_charbox(index)
    (x0, y0), (x1, y1) = _shown(page, left, top), _shown(page, right, bottom)
    matrix = raw.FS_MATRIX()
    raw.FPDFText_GetMatrix(text, index, matrix)
    size = abs(raw.FPDFText_GetFontSize(text, index)) * math.hypot(matrix.c, matrix.d) / max(page.get_size())
    if code in LIGATURES:
        character = unicodedata.normalize("NFKC", character)
    spaced = index > 0 and raw.FPDFText_GetUnicode(text, index - 1) in SPACES
    return Letter(character, (min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)), size, spaced)


def _shown(page: pdfium.PdfPage, x: float, y: float) -> tuple[float, float]:
    """Apply the page's crop and rotation."""
    across, down = ctypes.c_int(), ctypes.c_int()
    raw.FPDF_PageToDevice(page, 0, 0, DEVICE_SIZE, DEVICE_SIZE, 0, x, y, across, down)
    return across.value / DEVICE_SIZE, down.value / DEVICE_SIZE
