"""Paint one line from its recipe, patch by patch, and sharpen it."""

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.colour import coloured
from engine.strips.store import read_block_picture
from stand.reflow.model import Line
from stand.reflow.paint.canvas import MIN_BOX_SIDE, paint_area, region, resized, with_soft_edge
from stand.reflow.paint.colour_layer import paint_colour_layer
from stand.reflow.paint.finishing import finish_line
from stand.reflow.paint.headers import paint_brace, paint_empty_staff, paint_printed_sign, sign_alone
from stand.reflow.paint.lettering import paint_glyph, paint_label
from stand.reflow.paint.measures import paint_measures
from stand.reflow.paint.original_pages import page_picture
from stand.reflow.paint.strip_crop import StripCrop, toned_pictures
from stand.reflow.recipe import (
    BlockPatch,
    BracePatch,
    EmptyStaffPatch,
    FadedMarksPatch,
    GlyphPatch,
    GreyDotPatch,
    GreyStrokesPatch,
    LabelPatch,
    MarksPatch,
    MeasuresPatch,
    PagePatch,
    Patch,
    PrintedSignPatch,
    RectanglePatch,
)
from stand.reflow.score import Score

# These are painted before a line is finished. The short half of a tie may be among the marks.
PRINT_PATCHES = (MeasuresPatch, BracePatch, PrintedSignPatch, EmptyStaffPatch, MarksPatch)
MARK_MARGIN = 0.2  # staff spaces painted around a mark, for its grey edge
FADED_INK = 185  # grey level

# Repeat dots.
DOT_INK = 128  # grey level
MIN_DOT_ASPECT, MAX_DOT_ASPECT = 0.6, 1.7  # width over height
GREYED_DOT = 165  # grey level

# The unsharp mask grows with the enlargement: the line's pixels to each of the strip's.
SIGMA_PER_ENLARGEMENT = 0.75  # pixels
MIN_SIGMA, MAX_SIGMA = 0.7, 4.0  # pixels
BLUR_RADIUS = 3  # sigmas
BASE_SHARPENING = 0.3  # times the difference from the blurred picture
SHARPENING_PER_ENLARGEMENT = 0.4
MAX_SHARPENING = 1.4
PAPER = 244  # grey level; anything lighter is made white, or each patch of a greyish scan would show


def paint_line(score: Score, line: Line, *, colour: bool = False) -> Array:
    """Return the picture of a line, dark on white.

    With `colour` it has the markings that its page came with, and is RGB if there are any.
    """
    if isinstance(first := line.recipe[0], BlockPatch | PagePatch):
        return _paint_as_printed(score, line, first, colour=colour)
    printed = _paint_print(score, line)
    layer = paint_colour_layer(score, line) if colour else None
    return printed if layer is None else coloured(printed, layer)


def read_ahead(score: Score, line: Line) -> None:
    """Decode the strips of a line and cut out its signs, which are kept for lines of any size."""
    for patch in line.recipe:
        if isinstance(patch, PrintedSignPatch):
            sign_alone(score, patch)
        elif isinstance(patch, MeasuresPatch | MarksPatch):
            toned_pictures(score, patch.source)


def _paint_print(score: Score, line: Line) -> Grey:
    canvas = np.full((line.height, line.width), 255, np.uint8)
    for patch in line.recipe:
        if isinstance(patch, PRINT_PATCHES):
            _paint_patch(canvas, score, patch, line.space)
    finish_line(
        canvas, score, [patch for patch in line.recipe if isinstance(patch, MeasuresPatch)], line.space
    )
    for patch in line.recipe:
        if not isinstance(patch, PRINT_PATCHES):
            _paint_patch(canvas, score, patch, line.space)
    scales = [
        score.sources[patch.source].strip.scale
        for patch in line.recipe
        if isinstance(patch, MeasuresPatch | MarksPatch)
    ]
    return _sharpened(canvas, line.space / scales[0]) if scales else canvas


def _sharpened(canvas: Grey, enlargement: float) -> Grey:
    """Restore the edges that resampling blurred. Unlike a threshold, this darkens a faint line."""
    sigma = min(MAX_SIGMA, max(MIN_SIGMA, SIGMA_PER_ENLARGEMENT * enlargement))
    side = 2 * round(BLUR_RADIUS * sigma) + 1
    blur = cv2.GaussianBlur(canvas, (side, side), sigma)
    amount = min(MAX_SHARPENING, BASE_SHARPENING + SHARPENING_PER_ENLARGEMENT * enlargement)
    return np.asarray(cv2.addWeighted(canvas, (1 + amount) * 255 / PAPER, blur, -amount * 255 / PAPER, 0))


def _paint_patch(canvas: Grey, score: Score, patch: Patch, space: float) -> None:
    match patch:
        case MeasuresPatch():
            paint_measures(canvas, score, patch, space)
        case BracePatch():
            paint_brace(canvas, score, patch, space)
        case PrintedSignPatch():
            paint_printed_sign(canvas, score, patch)
        case EmptyStaffPatch():
            paint_empty_staff(canvas, score, patch, space)
        case FadedMarksPatch():
            alone = np.full_like(canvas, 255)
            _paint_patch(alone, score, MarksPatch(patch.source, patch.marks, patch.area, patch.box), space)
            np.minimum(canvas, _greyed(alone, FADED_INK), out=canvas)
        case MarksPatch():
            crop = StripCrop(score, patch.source, patch.area)
            crop.keep_only_marks(patch.marks)
            paint_area(canvas, crop, patch.area, patch.box, margin=MARK_MARGIN * space)
        case GlyphPatch():
            paint_glyph(canvas, patch)
        case LabelPatch():
            paint_label(canvas, patch)
        case RectanglePatch():
            left, top, right, bottom = patch.box
            region(canvas, (left, top, max(right, left + 1), bottom))[:] = 0
        case GreyDotPatch():
            _grey_dot(region(canvas, patch.box))
        case GreyStrokesPatch():
            place = region(canvas, patch.box)
            np.maximum(place, GREYED_DOT, out=place)  # two repeat signs may share their strokes


def _paint_as_printed(score: Score, line: Line, patch: BlockPatch | PagePatch, *, colour: bool) -> Array:
    """Paint a line that is one part of a page."""
    if isinstance(patch, PagePatch):
        picture = region(page_picture(score, patch.page, colour=colour), patch.area)
    else:
        block = score.strips[patch.page].blocks[patch.block]
        left, top, right, bottom = (np.subtract(patch.area, block.area[:2] * 2) * block.scale).tolist()
        whole = read_block_picture(
            score.folder, patch.strips_name, patch.block, rgb=colour and block.coloured
        )
        picture = region(whole, (left, top, right, bottom))
    canvas = np.full((line.height, line.width, *picture.shape[2:]), 255, np.uint8)
    place = region(canvas, patch.box)
    if picture.size and place.size:
        place[:] = resized(picture, place.shape[1], place.shape[0])
    return canvas


def _greyed(picture: Grey, level: int) -> Grey:
    """Return a picture with its black lightened to a grey level."""
    return (level + picture * np.float32(1 - level / 255)).round().astype(np.uint8)


def _grey_dot(place: Grey) -> None:
    """Grey what stands free in a box. A note in it would reach its sides, and is left alone."""
    if min(place.shape) < MIN_BOX_SIDE:
        return
    count, labels, stats, _ = cv2.connectedComponentsWithStats((place < DOT_INK).view(np.uint8))
    for k in range(1, count):
        x, _, width, height = stats[k, :4]
        if x > 0 and x + width < place.shape[1] and MIN_DOT_ASPECT < width / height < MAX_DOT_ASPECT:
            dot = with_soft_edge(labels == k)
            place[dot] = GREYED_DOT + (place[dot] * ((255 - GREYED_DOT) / 255)).astype(np.uint8)
