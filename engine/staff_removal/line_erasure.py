"""Erase traced staff lines from the pixels, and leave whole every symbol that touches them.

Each traced line is fitted to the ink column by column. Where the ink across it is no thicker than the line,
it is the line alone and goes; anything thicker belongs to a symbol and stays.
"""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from engine.arrays import Array, Grey
from engine.mesh import FALLBACK_SPACE, staff_space

# Where a line is sought, in staff spaces
BAND_RADIUS = 0.8  # above and below the traced line
SEARCH_RADIUS = 0.42  # from the traced line, for its ink
OVERRUN = 6.0  # that a line may go on past its traced ends
MAX_BREAK = 1.0  # in such an overrun
DRIFT_WINDOW = 2.5  # over which the ink's offset from the traced line is smoothed
MIN_BAND_RADIUS_PIXELS = 4
MEDIANS_PER_WINDOW = 8  # the rest are interpolated

# What is line
GREY_PERCENTILE = 65  # of its columns' darkest greys
MIN_INK_DARKNESS = 24.0  # grey levels
THICKNESS_PERCENTILE = 35  # of the runs of ink across it
THICKNESS_TOLERANCE = 0.45  # of that thickness
CENTRE_TOLERANCE_DIVISOR = 14  # its ink may lie a staff space over this beyond its fitted edge
FRINGE_DIVISOR = 12  # its pale fringe is a staff space over this
STROKE_EXTRA_PIXELS = 0.7  # of thickness, that show a stroke lying along it


def erase_lines(page: Grey, staves: Iterable[Array], space: float | None = None) -> Grey:
    """Return the page without its staff lines. Each staff is an array of shape (lines, points, 2).

    The page is upright, dark ink on white. `space`, in pixels, is needed only for one-line staves.
    """
    clean = page.copy()
    for staff in staves:
        own = staff_space(staff)
        for line in staff:
            _erase_line(page, clean, line, own or space or FALLBACK_SPACE)
    return clean


def _erase_line(page: Grey, clean: Grey, line: Array, space: float) -> None:
    height, width = page.shape
    xs = np.arange(max(0, int(line[0, 0] - OVERRUN * space)), min(width, int(line[-1, 0] + OVERRUN * space)))
    if len(xs) < 2:
        return
    half = max(MIN_BAND_RADIUS_PIXELS, round(BAND_RADIUS * space))
    rows = np.floor(_extended(line, xs)).astype(int) + np.arange(-half, half + 1)[:, None]
    on_page = (rows >= 0) & (rows < height)
    band = np.where(on_page, page[rows.clip(0, height - 1), xs], 255)
    traced = (xs >= line[0, 0]) & (xs <= line[-1, 0])
    if not traced.any():
        return
    near = slice(half - round(SEARCH_RADIUS * space), half + round(SEARCH_RADIUS * space) + 1)
    # A thin or faded line is never black: it is ink from half its own darkness on.
    darkness = 255 - float(np.percentile(band[near, traced].min(0), GREY_PERCENTILE))
    ink = band < 255 - max(MIN_INK_DARKNESS, darkness / 2)
    top, bottom = _runs(ink, np.full(len(xs), float(half)), SEARCH_RADIUS * space)
    lengths = (bottom - top)[traced & (bottom > top)]
    if not len(lengths):
        return
    thickness = float(np.percentile(lengths, THICKNESS_PERCENTILE))
    limit = thickness + max(1.0, round(THICKNESS_TOLERANCE * thickness))
    thin = (bottom > top) & (bottom - top <= limit)
    # Page rows, since the band's own rows step up and down along a slope.
    middles = rows[0] + (top + bottom - 1) / 2
    known = np.flatnonzero(thin)
    drift = _running_median((middles - _extended(line, xs))[known], int(DRIFT_WINDOW * space))
    centre = _extended(line, xs) + np.interp(np.arange(len(xs)), known, drift) - rows[0]
    top, bottom = _runs(ink, centre, thickness / 2 + max(1.0, space / CENTRE_TOLERANCE_DIVISOR))
    alone = (bottom > top) & (bottom - top <= limit)
    alone &= _connected(bottom > top, traced, MAX_BREAK * space)
    alone &= ~_strokes_along_line(alone, bottom - top, thickness, space)
    # A grey line has a pale fringe, and a broken one leaves pale specks.
    faint = traced & (bottom == top)
    top = np.where(faint, np.round(centre - thickness / 2 + 0.5), top)
    bottom = np.where(faint, top + round(thickness), bottom)
    index = np.arange(len(band))[:, None]
    fringe = max(1, round(space / FRINGE_DIVISOR))
    erased = ((index >= top) & (index < bottom)) | (
        (index >= top - fringe) & (index < bottom + fringe) & ~ink
    )
    erased &= (alone | faint) & on_page
    clean[rows[erased], np.broadcast_to(xs, rows.shape)[erased]] = 255


def _extended(line: Array, xs: Array) -> Array:
    """Return the line's height at each column, straight on beyond its ends."""
    slope = (line[-1, 1] - line[0, 1]) / max(1.0, line[-1, 0] - line[0, 0])
    return np.asarray(np.interp(xs, line[:, 0], line[:, 1]) + slope * (xs - xs.clip(line[0, 0], line[-1, 0])))


def _runs(ink: Array, centre: Array, reach: float) -> tuple[Array, Array]:
    """Return the first row and the row past the last of each column's run of ink nearest the centre."""
    index = np.arange(len(ink))[:, None]
    distance = np.where(ink, np.abs(index - centre), np.inf)
    nearest = distance.argmin(0)
    top = np.where(~ink & (index < nearest), index, -1).max(0) + 1
    bottom = np.where(~ink & (index > nearest), index, len(ink)).min(0)
    return top, np.where(distance.min(0) <= reach, bottom, top)


def _running_median(values: Array, window: int) -> Array:
    step = max(1, window // MEDIANS_PER_WINDOW)
    padded = np.pad(values, window // 2, mode="reflect" if len(values) > 1 else "edge")
    medians = np.median(np.lib.stride_tricks.sliding_window_view(padded, window // 2 * 2 + 1)[::step], axis=1)
    return np.asarray(np.interp(np.arange(len(values)), np.arange(len(medians)) * step, medians))


def _connected(inked: Array, traced: Array, longest: float) -> Array:
    """Return the traced columns, and those beyond to which the line runs on."""
    places = np.flatnonzero(inked | traced)
    reached = np.zeros_like(traced)
    for piece in np.split(places, np.flatnonzero(np.diff(places) > longest) + 1):
        reached[piece[0] : piece[-1] + 1] = traced[piece].any()
    return reached


def _strokes_along_line(alone: Array, lengths: Array, thickness: float, space: float) -> Array:
    """Find short stretches where a thin stroke, such as a half note's rim, lies along the line."""
    kept = np.zeros_like(alone)
    edges = [0, *(np.flatnonzero(np.diff(alone)) + 1).tolist(), len(alone)]
    for start, stop in pairwise(edges):
        if alone[start] and start > 0 and stop < len(alone) and stop - start < space:
            between_ink = lengths[start - 1] > 0 and lengths[stop] > 0
            kept[start:stop] = between_ink and lengths[start:stop].mean() > thickness + STROKE_EXTRA_PIXELS
    return kept
