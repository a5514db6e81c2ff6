"""Take the staff lines out of a page, and leave whole every symbol that touches them.

Each traced line is fitted to the ink column by column. Where the ink across it is no thicker than the line,
it is the line alone and goes; anything thicker belongs to a symbol and stays.
"""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from engine.arrays import Array, Grey

REACH = 0.42  # staff spaces from the traced line within which the ink is looked for
OVERRUN = 6.0  # staff spaces that a line may go on past its traced ends
LONGEST_BREAK = 1.0  # in such an overrun


def erase_lines(page: Grey, staves: Iterable[Array], space: float | None = None) -> Grey:
    """Return the page without its staff lines. Each staff is an array of shape (lines, points, 2).

    The page is upright, dark ink on white. `space`, in pixels, is needed only for one-line staves.
    """
    clean = page.copy()
    for staff in staves:
        own = float(np.linalg.norm(staff[-1] - staff[0], axis=1).mean()) / max(1, len(staff) - 1)
        for line in staff:
            _erase_line(page, clean, line, own or space or 10.0)
    return clean


def _erase_line(page: Grey, clean: Grey, line: Array, space: float) -> None:
    height, width = page.shape
    xs = np.arange(max(0, int(line[0, 0] - OVERRUN * space)), min(width, int(line[-1, 0] + OVERRUN * space)))
    if len(xs) < 2:
        return
    half = max(4, round(0.8 * space))
    rows = np.floor(_extended(line, xs)).astype(int) + np.arange(-half, half + 1)[:, None]
    on_page = (rows >= 0) & (rows < height)
    band = np.where(on_page, page[rows.clip(0, height - 1), xs], 255)
    traced = (xs >= line[0, 0]) & (xs <= line[-1, 0])
    if not traced.any():
        return
    near = slice(half - round(REACH * space), half + round(REACH * space) + 1)
    # A thin or faded line is never black: it is ink from half its own darkness on.
    darkness = 255 - float(np.percentile(band[near, traced].min(0), 65))
    ink = band < 255 - max(24.0, darkness / 2)
    top, bottom = _runs(ink, np.full(len(xs), float(half)), REACH * space)
    lengths = (bottom - top)[traced & (bottom > top)]
    if not len(lengths):
        return
    thickness = float(np.percentile(lengths, 35))
    limit = thickness + max(1.0, round(0.45 * thickness))
    thin = (bottom > top) & (bottom - top <= limit)
    # Page rows, since the band's own rows step up and down along a slope.
    middles = rows[0] + (top + bottom - 1) / 2
    known = np.flatnonzero(thin)
    drift = _running_median((middles - _extended(line, xs))[known], int(2.5 * space))
    centre = _extended(line, xs) + np.interp(np.arange(len(xs)), known, drift) - rows[0]
    top, bottom = _runs(ink, centre, thickness / 2 + max(1.0, space / 14))
    alone = (bottom > top) & (bottom - top <= limit)
    alone &= _connected(bottom > top, traced, LONGEST_BREAK * space)
    alone &= ~_bridges(alone, bottom - top, thickness, space)
    # A grey line has a pale fringe, and a broken one leaves pale crumbs.
    faint = traced & (bottom == top)
    top = np.where(faint, np.round(centre - thickness / 2 + 0.5), top)
    bottom = np.where(faint, top + round(thickness), bottom)
    index = np.arange(len(band))[:, None]
    fringe = max(1, round(space / 12))
    gone = ((index >= top) & (index < bottom)) | ((index >= top - fringe) & (index < bottom + fringe) & ~ink)
    gone &= (alone | faint) & on_page
    clean[rows[gone], np.broadcast_to(xs, rows.shape)[gone]] = 255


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
    step = max(1, window // 8)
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


def _bridges(alone: Array, lengths: Array, thickness: float, space: float) -> Array:
    """Find short stretches where a thin stroke, such as a half note's rim, lies along the line."""
    kept = np.zeros_like(alone)
    edges = [0, *(np.flatnonzero(np.diff(alone)) + 1).tolist(), len(alone)]
    for start, stop in pairwise(edges):
        if alone[start] and start > 0 and stop < len(alone) and stop - start < space:
            between_ink = lengths[start - 1] > 0 and lengths[stop] > 0
            kept[start:stop] = between_ink and lengths[start:stop].mean() > thickness + 0.7
    return kept
