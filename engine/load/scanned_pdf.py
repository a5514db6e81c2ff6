"""Extracts the picture from a PDF page that holds only a scan, which is far quicker than rendering it."""

import math

import cv2
import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from engine.arrays import Grey
from engine.load import resolution

MAX_EXTRACTED_PIXELS = 100_000_000  # the whole picture is held at up to four bytes each, unlike in rendering
MIN_COVERED_SHARE = 0.25  # of the page, for a picture to be its scan
MIN_SIDE = 100  # pixels
MAX_COARSE_SIDE = 2400  # pixels
COARSE_OVERSAMPLING = 2  # times its own size, at which a coarse picture is rendered
MAX_DISTORTION = 0.01  # share by which its pixels may be out of square
MIN_MEAN_GREY = 128  # a page is mostly paper
SAMPLE_STEP = 16  # pixels between those that give the mean


def sole_picture(page: pdfium.PdfPage) -> pdfium.PdfImage | None:
    """Return the picture if it is all that the page shows: no pencil marks, stamps or second layer."""
    if _has_markings(page):
        return None
    found = None
    for item in page.get_objects(max_depth=1):
        if item.type == raw.FPDF_PAGEOBJ_IMAGE and found is None:
            found = item
        elif not _is_hidden_text(item):
            return None
    if found is None:
        return None
    a, b, c, d, _, _ = found.get_matrix().get()
    covered = abs(a * d - b * c) / math.prod(page.get_size())
    return found if covered > MIN_COVERED_SHARE and min(found.get_px_size()) > MIN_SIDE else None


def native_scale(page: pdfium.PdfPage, picture: pdfium.PdfImage) -> float:
    """Return the pixels to a point at which rendering loses none of the picture's detail."""
    a, b, c, d, _, _ = picture.get_matrix().get()
    width, height = picture.get_px_size()
    scale = max(width / math.hypot(a, b), height / math.hypot(c, d))
    drawn = sorted(round(side * scale) for side in page.get_size())
    # Off the page's grid, a coarse picture would be blurred by resampling at its own size.
    return float(
        scale
        if drawn == sorted((width, height)) or max(width, height) > MAX_COARSE_SIDE
        else COARSE_OVERSAMPLING * scale
    )


def extract_bitmap(page: pdfium.PdfPage, picture: pdfium.PdfImage) -> Grey | None:
    """Return a plain black-and-white scan as the page shows it, or None if it needs rendering."""
    a, b, c, d, left, bottom = picture.get_matrix().get()
    width, height = picture.get_px_size()
    is_level = a > 0 and d > 0 and abs(b) < a / width / 2 and abs(c) < d / height / 2
    if not is_level or abs(width / a * d / height - 1) > MAX_DISTORTION or not _is_plain(picture):
        return None
    grey = _decoded(picture)
    if grey is None:
        return None
    x0, y0, x1, y1 = page.get_bbox()
    across, down = grey.shape[1] / a, grey.shape[0] / d
    size = (round((x1 - x0) * across), round((y1 - y0) * down))
    if min(size) < 1 or resolution.largest_scale(*size) < 1:
        return None
    corner = (round((left - x0) * across), round((y1 - bottom - d) * down))
    return np.ascontiguousarray(np.rot90(_pasted(grey, size, corner), -page.get_rotation() // 90))


def _decoded(picture: pdfium.PdfImage) -> Grey | None:
    width, height = picture.get_px_size()
    if width * height > MAX_EXTRACTED_PIXELS:
        return None
    try:
        pixels = picture.get_bitmap().to_numpy()
    except pdfium.PdfiumError:
        return None
    if (
        pixels.shape[:2] != (height, width)
        or not MIN_MEAN_GREY < pixels[::SAMPLE_STEP, ::SAMPLE_STEP].mean() < 255
    ):
        return None  # perhaps the ground under a mask: only rendering shows what is meant
    # A picture stored with black and white swapped comes back in colour.
    grey = resolution.reduce(pixels if pixels.ndim == 2 else cv2.extractChannel(pixels, 1))
    return grey.copy() if grey is pixels else grey  # those are PDFium's, and go with the document


def _pasted(grey: Grey, size: tuple[int, int], corner: tuple[int, int]) -> Grey:
    """Lay the picture on the page, which may crop it or leave a margin."""
    (width, height), (x, y) = size, corner
    if corner == (0, 0) and grey.shape == (height, width):
        return grey
    paper = np.full((height, width), 255, np.uint8)
    shown = grey[max(0, -y) : max(0, height - y), max(0, -x) : max(0, width - x)]
    paper[max(0, y) :, max(0, x) :][: shown.shape[0], : shown.shape[1]] = shown
    return paper


def _is_plain(picture: pdfium.PdfImage) -> bool:
    clip = raw.FPDFPageObj_GetClipPath(picture)
    if raw.FPDFPageObj_HasTransparency(picture) or (clip and raw.FPDFClipPath_CountPaths(clip) > 0):
        return False
    details = picture.get_metadata()
    return bool(details.bits_per_pixel == 1 and details.colorspace != raw.FPDF_COLORSPACE_UNKNOWN)


def _is_hidden_text(item: pdfium.PdfObject) -> bool:
    return bool(
        item.type == raw.FPDF_PAGEOBJ_TEXT
        and raw.FPDFTextObj_GetTextRenderMode(item) == raw.FPDF_TEXTRENDERMODE_INVISIBLE
    )


def _has_markings(page: pdfium.PdfPage) -> bool:
    for index in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation = raw.FPDFPage_GetAnnot(page, index)
        kind = raw.FPDFAnnot_GetSubtype(annotation)
        raw.FPDFPage_CloseAnnot(annotation)
        if kind != raw.FPDF_ANNOT_LINK:
            return True
    return False
