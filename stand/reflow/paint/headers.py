"""Paint the parts of a header from the edition's print: brace, clef, key, metre and empty staff."""

from copy import copy

import numpy as np

from engine.arrays import Array, Grey
from stand.lru_cache import LruCache
from stand.reflow.material.source_system import BRACE_END
from stand.reflow.paint.bar_line_strokes import bar_line_at
from stand.reflow.paint.canvas import EPSILON, darken, paint_area, pixels_between
from stand.reflow.paint.cut_edges import CUT_WINDOW, clean_edges
from stand.reflow.paint.quantiles import column_percentiles
from stand.reflow.paint.strip_crop import StripCrop, strip_name
from stand.reflow.recipe import BracePatch, EmptyStaffPatch, PrintedSignPatch
from stand.reflow.score import Score

STAFF_INSET = 2  # staff spaces from the top or bottom of a sign's area to just outside its staff
TOUCHING_BOTTOM_INSET = 1  # staff spaces from that bottom; ink that lies wholly lower is not the sign's
MAX_BRACE_MARK_X = 1  # staff spaces; a mark that starts left of this is erased from the brace

# Sampling a column of empty staff.
STAFF_MARGIN = 0.4  # staff spaces above and below the staff
END_INSET = 1.0  # staff spaces left out at each end of the system
COLUMN_STEP = 7  # pixels between samples
EMPTY_STAFF_PERCENTILE = 60  # of the grey levels along a row, from dark to light
MAX_LINE_DISTANCE = 0.22  # staff spaces from the middle of a staff line, beyond which all is white

CACHED_SIGNS = 256  # of about 30 kB each

_signs: LruCache[tuple[StripCrop, float, float]] = LruCache(CACHED_SIGNS)


def paint_printed_sign(canvas: Grey, score: Score, patch: PrintedSignPatch) -> None:
    left, top, right, bottom = patch.area
    crop, before, after = sign_alone(score, patch)
    x0, y0, x1, y1 = patch.box
    step = (y1 - y0) / (bottom - top)
    box = (x0 - before * step, y0, x1 + after * step, y1)
    paint_area(canvas, copy(crop), (left - before, top, right + after, bottom), box)


def sign_alone(score: Score, patch: PrintedSignPatch) -> tuple[StripCrop, float, float]:
    """Return a sign, which is the same at any size, and how far its ink overhangs each side. It is shared."""
    left, _, right, _ = patch.area
    source = score.sources[patch.source]
    marks = [m for g in source.marks.music if g.area[0] < right + CUT_WINDOW for m in g.marks]
    bar_lines = [bar_line_at(source.system, x) for x in (left, right)]
    name = (strip_name(score, patch.source), patch.area, patch.has_detached_part, *marks, repr(bar_lines))
    return _signs.get(name, lambda: _cut_out(score, patch, marks))


def _cut_out(score: Score, patch: PrintedSignPatch, erased: list[int]) -> tuple[StripCrop, float, float]:
    left, top, right, bottom = patch.area
    crop = StripCrop(score, patch.source, (left - CUT_WINDOW, top, right + CUT_WINDOW, bottom))
    crop.erase_marks(erased)
    before, after = clean_edges(crop, score.sources[patch.source].system, left, right, continued=True)
    if left <= BRACE_END:
        crop.erase_opening_line(top + STAFF_INSET, bottom - STAFF_INSET)
    if not patch.has_detached_part:
        crop.keep_touching(top + STAFF_INSET, bottom - TOUCHING_BOTTOM_INSET)
    return crop, before, after


def paint_brace(canvas: Grey, score: Score, patch: BracePatch, space: float) -> None:
    source = score.sources[patch.source]
    left, top, right, bottom = source.strip.brace
    staves = source.system.staves
    source_ys = [top, *(y for staff in staves for y in (staff.top, staff.bottom + EPSILON)), bottom]
    line_ys = [y for _, upper, lower in patch.staves for y in (upper, lower + EPSILON)]
    line_ys = [line_ys[0] + top * space, *line_ys, line_ys[-1] + (bottom - staves[-1].bottom) * space]
    columns = pixels_between(patch.x + left * space, patch.x + right * space, canvas.shape[1])
    rows = pixels_between(line_ys[0], line_ys[-1], len(canvas))
    if len(columns) and len(rows):
        crop = StripCrop(score, patch.source, source.strip.brace)
        crop.erase_marks([k for k, mark in enumerate(source.strip.marks) if mark.area[0] < MAX_BRACE_MARK_X])
        crop.reduce_for(space)
        picture = crop.sample((columns + 0.5 - patch.x) / space, np.interp(rows + 0.5, line_ys, source_ys))
        darken(canvas, picture, columns[0], rows[0])


def paint_empty_staff(canvas: Grey, score: Score, patch: EmptyStaffPatch, space: float) -> None:
    """Repeat the staff's usual column: in most columns most rows hold no note."""
    source = score.sources[patch.source]
    staff = source.system.staves[patch.staff]
    area = (END_INSET, staff.top - STAFF_MARGIN, END_INSET + 1, staff.bottom + STAFF_MARGIN)
    crop = StripCrop(score, patch.source, area)
    if patch.staff not in source.empty_staff_columns:
        whole = StripCrop(
            score, patch.source, (END_INSET, area[1], source.system.length - END_INSET, area[3])
        )
        usual: Array = column_percentiles(whole.grey[:, ::COLUMN_STEP].T, EMPTY_STAFF_PERCENTILE).astype(
            np.uint8
        )
        # Only the lines: a long beam may fill a space in most columns.
        steps = (crop.area[1] + (np.arange(len(usual)) + 0.5) / source.strip.scale - staff.top) / staff.space
        usual[np.abs(steps - steps.round()) > MAX_LINE_DISTANCE] = 255
        source.empty_staff_columns[patch.staff] = usual
    crop.grey[:] = source.empty_staff_columns[patch.staff][:, None]
    left, top, right, bottom = patch.box
    paint_area(canvas, crop, area, (left, top - STAFF_MARGIN * space, right, bottom + STAFF_MARGIN * space))
