"""Clean the cut edges of a crop, so that they show no half symbol, bar line's shadow or step in the staff.

The plan cuts along a vertical line. Here the cut is moved onto the bar line as it is printed, and each symbol
that it meets goes whole to one side. Both sides of a cut decide alike, so such ink shows exactly once.
"""

from typing import Literal

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.layout import Measure, Staff, System
from stand.lru_cache import LruCache
from stand.reflow.material.source_system import BRACE_END
from stand.reflow.paint.bar_line_strokes import STAFF_LINE_HALF, bar_line_at, trace_bar_line
from stand.reflow.paint.canvas import with_soft_edge
from stand.reflow.paint.quantiles import column_medians, median
from stand.reflow.paint.strip_crop import StripCrop

CUT_WINDOW = 4.0  # staff spaces on each side of a cut that are looked at
STAFF_INSET = 0.5  # staff spaces by which a staff must lie inside the crop to count
ROW_MARGIN = 1  # staff spaces above and below the ink that are looked at
INK = 200  # grey level
FAINT_INK = 250  # grey level
AT_SYSTEM_END = 0.5  # staff spaces from its end, within which nothing follows a cut
STROKE_BLUR = 0.1  # staff spaces beside a bar line that are part of it
SHADOW_WIDTH = 0.3  # staff spaces inside a cut in which only ink and clean staff lines are kept
STAFF_OVERLAP = 0.1  # staff spaces that staff lines continue under the neighbouring patch
OVERHANG_MARGIN = 0.1  # staff spaces painted beyond the outermost ink

# Levelling the staff lines.
EMPTY_STAFF_QUANTILE = 0.65  # of the grey levels along a row, from dark to light
BEAM_WEIGHT = 1.7  # times the ink of the median staff line; a heavier one has a beam along it
LEVEL_WIDTH = 0.5  # staff spaces inside a cut that are levelled in full

# Which side gets a piece of ink that crosses the cut.
MAX_OVERHANG = 1.6  # staff spaces; a piece that crosses by more is cut
MAX_SLUR_OVERHANG = 0.6  # staff spaces, at a bar line: less, since a tie must show on both sides
MAX_SLUR_THICKNESS = 0.4  # staff spaces, on average
MIN_SLUR_WIDTH = 1  # staff spaces
MAX_THIN_BAR_LINE_WIDTH = 0.4  # staff spaces
MIN_ASTRIDE = 0.4  # staff spaces on both sides of a bar line
ASTRIDE_BIAS = 0.8  # staff spaces in favour of the measure after it
MAX_SLIVER_WIDTH = 0.25  # staff spaces
MAX_SLIVER_DISTANCE = 0.35  # staff spaces from the cut
MAX_END_DISTANCE = 1  # staff spaces past the cut at a system's end, within which a piece is kept

KEPT, GIVEN_UP = 1, 2  # the owner of a piece: this side of the cut, or the other

Side = Literal[-1, 1]  # the left edge or the right

CACHED_EDGES, CACHED_EDGE_PIXELS = 256, 12_000_000

_edges: LruCache[Grey] = LruCache(CACHED_EDGES, lambda grey: grey.size, CACHED_EDGE_PIXELS)


class _CutWindow:
    """The pixels around a cut, turned so that those to keep lie at the right."""

    def __init__(self, crop: StripCrop, system: System, x: float, side: Side) -> None:
        left, top, right, bottom = crop.area
        self.scale = len(crop.grey) // (bottom - top)
        first, last = (
            round((min(max(x + d, left), right) - left) * self.scale) for d in (-CUT_WINDOW, CUT_WINDOW)
        )
        self.staves: list[Staff] = [
            s for s in system.staves if top + STAFF_INSET < s.top and s.bottom < bottom - STAFF_INSET
        ]
        self.beyond = crop.grey[:, :first] if side < 0 else crop.grey[:, last:]
        high, low = self._used_rows(crop.grey[:, first:last], top)
        self.place = crop.grey[high:low, first:last][:, ::-side]
        self.grey = np.ascontiguousarray(self.place)
        self.xs = (left + (np.arange(first, last) + 0.5) / self.scale)[::-side]
        self.inward = (x - self.xs) * side  # of each column, from the planned cut
        self.ys = top + (np.arange(high, low) + 0.5) / self.scale
        self.lines = np.array([s.top + k * s.space for s in self.staves for k in range(len(s.lines))])
        middles = np.floor((self.lines - top) * self.scale).astype(int) - high
        half = round(STAFF_LINE_HALF * self.scale)
        self.line_rows = middles[:, None] + np.arange(-half, half + 1)

    def _used_rows(self, grey: Grey, top: int) -> tuple[int, int]:
        """Return the first and the end of the rows that are not far out on white paper."""
        _, high, _, height = cv2.boundingRect(cv2.bitwise_not(grey)) if grey.size else (0, 0, 0, 0)
        rows = [round((y - top) * self.scale) for staff in self.staves for y in (staff.top, staff.bottom)]
        rows += [high, high + height] if height or not rows else []
        margin = ROW_MARGIN * self.scale
        return max(0, min(rows) - margin), min(len(grey), max(rows) + margin)


def clean_edges(
    crop: StripCrop, system: System, left: float, right: float, *, continued: bool
) -> tuple[float, float]:
    """Whiten what lies outside two cuts. Return how many staff spaces the ink that is kept overhangs each.

    `continued` tells that the staves go on after the right one. A system's own start needs no cleaning.
    """
    after = _clean_edge(crop, system, right, 1, right - left, continued=continued)
    before = _clean_edge(crop, system, left, -1, right - left, continued=True) if left > BRACE_END else 0.0
    return before, after


def _clean_edge(
    crop: StripCrop, system: System, x: float, side: Side, length: float, *, continued: bool
) -> float:
    """Clean the edge at `x`, from which `length` staff spaces are kept, and return the overhang."""
    window = _CutWindow(crop, system, x, side)
    window.beyond[:] = 255
    near = (window.inward > 0) & (window.inward < length)
    if not near.any() or not window.staves:
        return 0.0
    measure, ends_system = bar_line_at(system, x), side > 0 and x > system.length - AT_SYSTEM_END
    # All that the result depends on. Lines of other sizes are often cut at the same places.
    name = (
        *(values.tobytes() for values in (window.grey, window.xs, window.ys, near)),
        *((staff.top, staff.space, len(staff.lines)) for staff in window.staves),
        measure and (measure.right, measure.bar_line, measure.bar_line_width, measure.repeat_end),
        *(x, continued, ends_system),
    )
    grey = _edges.get(
        name, lambda: _cleaned(window, near, measure, x, side, continued=continued, ends_system=ends_system)
    )
    window.place[:] = grey
    return max(0.0, OVERHANG_MARGIN - float(window.inward[grey.min(0) < FAINT_INK].min(initial=0)))


def _cleaned(
    window: _CutWindow,
    near: Array,
    measure: Measure | None,
    x: float,
    side: Side,
    *,
    continued: bool,
    ends_system: bool,
) -> Grey:
    """Return the window's pixels, cleaned. `measure` is the one at whose bar line the cut lies."""
    grey, empty_staff = _level_staff_lines(window, near)
    cut, stroke = np.zeros(len(grey)), np.zeros(grey.shape, bool)
    ink = grey < INK
    if measure:
        cut, stroke, crossed = _follow_bar_line(window, grey, measure, x, side)
        ink &= ~stroke | crossed[:, None]
    kept, given_up = _assign_pieces(window, ink, cut, bar_line=measure, ends_system=ends_system, side=side)
    inside = _from_column(window, np.searchsorted(window.inward, cut))
    if measure and side < 0 and x > measure.right + measure.bar_line_width / 2:
        # The blur of the bar line that stays behind.
        clear = _from_column(window, np.searchsorted(window.inward, cut + SHADOW_WIDTH))
        given_up |= ~(clear | with_soft_edge(ink))
    grey[~(inside | kept)] = 255
    np.copyto(grey, empty_staff[:, None], where=given_up & inside & ~stroke)
    if continued:
        overlap = (window.inward > -STAFF_OVERLAP) & (window.inward < max(0.0, cut.max()) + SHADOW_WIDTH)
        grey[:, overlap] = np.minimum(grey[:, overlap], empty_staff[:, None])
    return grey


def _from_column(window: _CutWindow, firsts: Array) -> Array:
    """Return a mask that starts in each row at a column of its own."""
    width = len(window.inward)
    return np.tri(width + 1, width, -1, bool)[:, ::-1].take(width - firsts, axis=0)


def _level_staff_lines(window: _CutWindow, near: Array) -> tuple[Grey, Grey]:
    """Bend the staff lines to meet the cut where they should. Return that, and a column of empty staff."""
    rows = window.line_rows
    samples = np.sort(window.grey[rows.ravel()][:, near], axis=1)
    empty_staff = np.full(len(window.grey), 255, np.uint8)
    empty_staff[rows.ravel()] = samples[:, int(EMPTY_STAFF_QUANTILE * samples.shape[1])]
    darkness = 255.0 - empty_staff[rows]
    weights = darkness.sum(1)
    offsets = (darkness * (window.ys[rows] - window.lines[:, None])).sum(1) / (weights + 1)
    # A beam that lies along a line says nothing of where the line is, or how heavy.
    hidden = weights > BEAM_WEIGHT * median(weights) + 1
    if hidden.any():
        offsets[hidden] = median(offsets)
        empty_staff[rows[hidden]] = 255 - column_medians(darkness)
    shift = np.interp(window.ys, window.lines, offsets) * window.scale
    down = np.arange(len(shift))
    fading = np.clip((CUT_WINDOW - window.inward) / (CUT_WINDOW - LEVEL_WIDTH), 0, 1)
    # As a product of matrices, which is far quicker than row by row.
    map_y = np.array([down, shift], np.float32).T @ np.array([np.ones(len(fading)), fading], np.float32)
    map_x = cv2.repeat(np.arange(len(fading), dtype=np.float32)[None], len(down), 1)
    grey = cv2.remap(window.grey, map_x, map_y, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)
    return grey, np.interp(down + shift, down, empty_staff).astype(np.uint8)


def _follow_bar_line(
    window: _CutWindow, grey: Grey, measure: Measure, x: float, side: Side
) -> tuple[Array, ...]:
    """Return how far inward the cut is in each row, the bar line's pixels, and the rows that cross it."""
    left, right, cut = trace_bar_line(
        grey[:, ::-side], window.xs[::-side], window.ys, window.staves, measure, x, opening=side < 0
    )
    near, far = ((x - edge) * side for edge in (left - STROKE_BLUR, right + STROKE_BLUR)[::-side])
    stroke = _from_column(window, np.searchsorted(window.inward, near, "right"))
    stroke &= ~_from_column(window, np.searchsorted(window.inward, far))
    # Off the staves, whatever runs into the bar line stays in one piece across it.
    beside = cv2.dilate(stroke.view(np.uint8), np.ones((1, 3), np.uint8)).view(bool) & ~stroke
    crossed = (beside & (grey < INK)).any(1)
    for staff in window.staves:
        crossed[(window.ys > staff.top - STAFF_LINE_HALF) & (window.ys < staff.bottom + STAFF_LINE_HALF)] = (
            False
        )
    outside = (window.ys < window.lines[0] - STAFF_LINE_HALF) | (
        window.ys > window.lines[-1] + STAFF_LINE_HALF
    )
    stroke[outside] = False
    return (x - cut) * side, stroke, crossed


def _assign_pieces(
    window: _CutWindow, ink: Array, cut: Array, *, bar_line: Measure | None, ends_system: bool, side: Side
) -> tuple[Array, Array]:
    """Return masks of the pieces that stay whole on this side, and of those that go whole to the other."""
    rows = window.line_rows
    ink[rows] &= (ink[rows[:, 0] - 1] | ink[rows[:, -1] + 1])[:, None]  # without the empty staff lines
    _, labels, stats, _ = cv2.connectedComponentsWithStatsWithAlgorithm(
        ink.view(np.uint8),
        8,
        cv2.CV_32S,
        cv2.CCL_BOLELLI,  # twice as fast as the default
    )
    left, top, width, height, size = stats.T
    outside = cut[np.clip(top + height // 2, 0, len(cut) - 1)] - window.inward[np.clip(left, 0, None)]
    inside = width / window.scale - outside
    max_overhang = np.full(len(stats), MAX_OVERHANG)
    if bar_line:
        slur = (size < MAX_SLUR_THICKNESS * window.scale * width) & (width > MIN_SLUR_WIDTH * window.scale)
        # The hook of an ending's bracket may stand anywhere over a wide bar line.
        max_overhang[slur] = MAX_SLUR_OVERHANG + max(0.0, bar_line.bar_line_width - MAX_THIN_BAR_LINE_WIDTH)
    # A dynamic astride a bar line is meant for the note after it.
    astride = (max_overhang == MAX_OVERHANG) & (np.minimum(outside, inside) > MIN_ASTRIDE) & bool(bar_line)
    bias = np.where(astride, ASTRIDE_BIAS * side, 0)
    kept = (outside + bias < inside) & (outside < max_overhang)
    given_up = (inside <= outside + bias) & (inside < max_overhang)
    if bar_line:  # what is left of a bar line that wavers belongs to the measure it closes
        sliver = (width <= MAX_SLIVER_WIDTH * window.scale) & (
            np.maximum(outside, inside) < MAX_SLIVER_DISTANCE
        )
        kept, given_up = np.where(sliver, side > 0, kept), np.where(sliver, side < 0, given_up)
    if ends_system:  # nothing follows that could claim it
        kept, given_up = inside > -MAX_END_DISTANCE, np.zeros_like(given_up)
    owner = (KEPT * kept + GIVEN_UP * given_up).astype(np.uint8)
    owner[0] = 0
    owners = owner.take(labels)
    return with_soft_edge(owners == KEPT) & (owners != GIVEN_UP), with_soft_edge(owners == GIVEN_UP) & (
        owners != KEPT
    )
