"""Paint planned lines and screens."""

import threading
from functools import lru_cache
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from engine.arrays import Array, Grey
from engine.folder import read_page_image
from engine.layout import Box
from stand.reflow.material.source_system import EDGE
from stand.reflow.model import Line, Plan, Screen
from stand.reflow.paint.cut_edges import REACH, finish_edge
from stand.reflow.paint.measures import darken, paint_run, pixels, put
from stand.reflow.paint.strip_crop import Scrap
from stand.reflow.recipe import Brace, Cutting, Fade, Glyph, Label, Patch, Photo, Rule, Run, Stamp, Stave
from stand.reflow.score import Score

FONT = Path(__file__).parents[1] / "font" / "signs.otf"
GREYED = 165
PAPER = 244  # anything lighter is made white, or each scrap of a greyish scan would show as a patch
_FREETYPE = threading.Lock()  # a font is not to be used by two threads at once


def paint_line(score: Score, line: Line) -> Grey:
    """Return the picture of a line, dark on white."""
    canvas = np.full((line.height, line.width), 255, np.uint8)
    for patch in line.recipe:
        _paint(canvas, score, patch, line.space)
    scales = [
        score.sources[patch.source].strip.scale for patch in line.recipe if isinstance(patch, Run | Stamp)
    ]
    return _crisp(canvas, line.space / scales[0]) if scales else canvas


def paint_screen(score: Score, plan: Plan, screen: Screen) -> Grey:
    """Return the picture of a screen."""
    canvas = np.full((plan.settings.height, plan.settings.width), 255, np.uint8)
    for index, top in zip(screen.lines, screen.tops, strict=True):
        darken(canvas, paint_line(score, plan.lines[index]), 0, top)
    return canvas


def _crisp(canvas: Grey, enlarged: float) -> Grey:
    """Give back the edges that resampling took. Unlike a threshold, this darkens a faint line."""
    blur = cv2.GaussianBlur(canvas, (0, 0), min(4.0, max(0.7, 0.75 * enlarged)))
    amount = min(1.4, 0.3 + 0.4 * enlarged)
    return np.asarray(cv2.addWeighted(canvas, (1 + amount) * 255 / PAPER, blur, -amount * 255 / PAPER, 0))


def _paint(canvas: Grey, score: Score, patch: Patch, space: float) -> None:
    match patch:
        case Run():
            source = score.sources[patch.source]
            paint_run(canvas, patch, source, score.pictures(source), space)
        case Brace():
            _brace(canvas, score, patch, space)
        case Cutting():
            _cutting(canvas, score, patch)
        case Stamp():
            scrap = _scrap(score, patch.source, patch.area)
            scrap.rub_out(patch.marks, others=True)
            put(canvas, scrap, patch.area, patch.box, halo=0.2 * space)
        case Stave():
            _stave(canvas, score, patch, space)
        case Glyph() | Label():
            _letter(canvas, patch)
        case Rule():
            _within(canvas, (*patch.box[:2], max(patch.box[2], patch.box[0] + 1), patch.box[3]))[:] = 0
        case Fade():
            _fade(_within(canvas, patch.box))
        case Photo():
            page = _within(read_page_image(score.folder, patch.page), patch.area)
            place = _within(canvas, patch.box)
            if page.size and place.size:
                place[:] = resized(page, place.shape[1], place.shape[0])


def resized(picture: Grey, width: int, height: int) -> Grey:
    how = cv2.INTER_AREA if width < picture.shape[1] else cv2.INTER_CUBIC
    return cv2.resize(picture, (width, height), interpolation=how)


def _scrap(score: Score, index: int, area: Box) -> Scrap:
    return Scrap(score.sources[index], score.pictures(score.sources[index]), area)


def _within(picture: Grey, box: Box) -> Grey:
    left, top, right, bottom = (max(0, round(edge)) for edge in box)
    return picture[top:bottom, left:right]


def _cutting(canvas: Grey, score: Score, cutting: Cutting) -> None:
    left, top, right, bottom = cutting.area
    scrap = _scrap(score, cutting.source, (left - REACH, top, right + REACH, bottom))
    source = score.sources[cutting.source]
    scrap.rub_out([m for p in source.phrases.music if p.area[0] < right + REACH for m in p.marks])
    after = finish_edge(scrap, source.system, right, 1, right - left, joined=True)
    before = finish_edge(scrap, source.system, left, -1, right - left, joined=True) if left > EDGE else 0.0
    if left <= EDGE:
        scrap.rub_out_opening_line(top + 2, bottom - 2)
    if not cutting.loose:
        scrap.keep_touching(top + 2, bottom - 1)
    x0, y0, x1, y1 = cutting.box
    step = (y1 - y0) / (bottom - top)
    put(
        canvas,
        scrap,
        (left - before, top, right + after, bottom),
        (x0 - before * step, y0, x1 + after * step, y1),
    )


def _brace(canvas: Grey, score: Score, brace: Brace, space: float) -> None:
    source = score.sources[brace.source]
    left, top, right, bottom = source.strip.brace
    staves = source.system.staves
    ys = [top, *(y for staff in staves for y in (staff.top, staff.bottom + 1e-6)), bottom]
    landed = [y for _, upper, lower in brace.staves for y in (upper, lower + 1e-6)]
    landed = [landed[0] + top * space, *landed, landed[-1] + (bottom - staves[-1].bottom) * space]
    columns = pixels(brace.x + left * space, brace.x + right * space, canvas.shape[1])
    rows = pixels(landed[0], landed[-1], len(canvas))
    if len(columns) and len(rows):
        scrap = _scrap(score, brace.source, source.strip.brace)
        scrap.rub_out([k for k, mark in enumerate(source.strip.marks) if mark.area[0] < 1])
        scrap.reduce_for(space)
        darken(
            canvas,
            scrap.read((columns + 0.5 - brace.x) / space, np.interp(rows + 0.5, landed, ys)),
            columns[0],
            rows[0],
        )


def _stave(canvas: Grey, score: Score, stave: Stave, space: float) -> None:
    """Repeat the staff's usual column: in most columns most rows hold no note."""
    source = score.sources[stave.source]
    staff = source.system.staves[stave.staff]
    area = (1.0, staff.top - 0.4, 2.0, staff.bottom + 0.4)
    scrap = _scrap(score, stave.source, area)
    if stave.staff not in source.bare_lines:
        whole = _scrap(score, stave.source, (1.0, area[1], source.system.length - 1, area[3])).grey
        usual: Array = np.percentile(whole[:, ::7], 60, axis=1).astype(np.uint8)
        # Only the lines: a long beam may fill a space in most columns.
        steps = (scrap.area[1] + (np.arange(len(usual)) + 0.5) / source.strip.scale - staff.top) / staff.space
        usual[np.abs(steps - steps.round()) > 0.22] = 255
        source.bare_lines[stave.staff] = usual
    scrap.grey[:] = source.bare_lines[stave.staff][:, None]
    left, top, right, bottom = stave.box
    put(canvas, scrap, area, (left, top - 0.4 * space, right, bottom + 0.4 * space))


def _fade(place: Grey) -> None:
    """Grey what stands free in a box. A note in it would reach its sides, and is left alone."""
    if min(place.shape) < 3:
        return
    count, labels, stats, _ = cv2.connectedComponentsWithStats((place < 128).view(np.uint8))
    for k in range(1, count):
        x, _, width, height = stats[k, :4]
        if x > 0 and x + width < place.shape[1] and 0.6 < width / height < 1.7:
            dot = cv2.dilate((labels == k).view(np.uint8), np.ones((3, 3), np.uint8)) > 0
            place[dot] = GREYED + (place[dot] * ((255 - GREYED) / 255)).astype(np.uint8)


def _letter(canvas: Grey, patch: Glyph | Label) -> None:
    if isinstance(patch, Glyph):
        box = (
            patch.x - patch.space,
            patch.y - 6 * patch.space,
            patch.x + 4 * patch.space,
            patch.y + 5 * patch.space,
        )
    else:
        box = patch.box
    place = _within(canvas, box)
    if min(place.shape) < 3:
        return
    picture = Image.new("L", place.shape[::-1], 255)
    draw = ImageDraw.Draw(picture)
    with _FREETYPE:
        if isinstance(patch, Glyph):
            at = (patch.x - max(0, round(box[0])), patch.y - max(0, round(box[1])))
            draw.text(at, patch.character, fill=0, font=_music_font(max(1.0, 4 * patch.space)), anchor="ls")
        else:
            width, height = picture.size
            draw.rounded_rectangle((0, 0, width - 1, height - 1), height / 4, fill=232)
            font = ImageFont.load_default(max(1.0, min(0.68 * height, 1.75 * width / len(patch.text))))
            draw.text((width / 2, height / 2), patch.text, fill=30, font=font, anchor="mm")
    np.minimum(place, np.asarray(picture), out=place)


@lru_cache(8)
def _music_font(size: float) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(FONT, size)
