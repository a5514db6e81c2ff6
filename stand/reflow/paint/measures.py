"""Lift ink off a strip and put it on a line. The canvas is white, and ink only ever darkens it."""

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.layout import Box, System
from engine.strips import Pictures
from engine.strips.model import CELLS, SEAM_STEP
from stand.reflow.material.source_system import EDGE, Source
from stand.reflow.paint.cut_edges import REACH, finish_edge
from stand.reflow.paint.slur_smoothing import eased
from stand.reflow.paint.strip_crop import Scrap
from stand.reflow.recipe import Run


def pixels(start: float, stop: float, limit: int) -> Array:
    """Return the pixels whose centres lie between two edges, so that neighbours neither part nor overlap."""
    return np.arange(max(0, int(np.ceil(start - 0.5))), min(limit, int(np.ceil(stop - 0.5))))


def darken(canvas: Grey, picture: Grey, x: int, y: int) -> None:
    place = canvas[y : y + picture.shape[0], x : x + picture.shape[1]]
    np.minimum(place, picture, out=place)


def put(canvas: Grey, scrap: Scrap, area: Box, box: Box, halo: float = 0.0) -> None:
    """Paint an area of a scrap into a box, with `halo` pixels more all round."""
    columns = pixels(box[0] - halo, box[2] + halo, canvas.shape[1])
    rows = pixels(box[1] - halo, box[3] + halo, len(canvas))
    if len(columns) and len(rows):
        across, down = (area[2] - area[0]) / (box[2] - box[0]), (area[3] - area[1]) / (box[3] - box[1])
        scrap.reduce_for(1 / down)
        picture = scrap.read(
            area[0] + (columns + 0.5 - box[0]) * across, area[1] + (rows + 0.5 - box[1]) * down
        )
        darken(canvas, picture, columns[0], rows[0])


def paint_run(canvas: Grey, run: Run, source: Source, pictures: Pictures, space: float) -> None:
    """Paint each staff with the ink on its side of the seams, and carry upright lines over any new gap."""
    strip = source.strip
    left, right = run.source_xs[0], run.source_xs[-1]
    scrap = Scrap(source, pictures, (left - REACH, strip.area[1], right + REACH, strip.area[3]))
    scrap.rub_out(run.without)
    after = finish_edge(scrap, source.system, right, 1, right - left, joined=run.joined)
    before = finish_edge(scrap, source.system, left, -1, right - left, joined=True) if left > EDGE else 0.0
    landed_xs = [run.xs[0] - before * space, *run.xs, run.xs[-1] + after * space]
    columns = pixels(landed_xs[0], landed_xs[-1], canvas.shape[1])
    if not len(columns):
        return
    xs = np.interp(columns + 0.5, landed_xs, [left - before, *run.source_xs, right + after])
    scrap.reduce_for(space)
    seams = strip.seams().take(((xs - strip.area[0]) * CELLS / SEAM_STEP).astype(int), axis=1, mode="clip")
    edges = [np.full(len(xs), float(strip.area[1])), *seams, np.full(len(xs), float(strip.area[3]))]
    shown = {k for k, _, _ in run.staves}
    lower_edge = edges[0]
    for k, top, bottom in run.staves:
        staff = source.system.staves[k]

        def landed(y: Array, k: int = k, top: float = top, bottom: float = bottom) -> Array:
            own = source.system.staves[k]
            return np.asarray(
                np.where(y < own.middle, top + (y - own.top) * space, bottom + (y - own.bottom) * space)
            )

        upper, lower = landed(edges[k]), landed(edges[k + 1])
        rows = pixels(upper.min(), lower.max(), len(canvas))
        if len(rows):
            far = 1e4
            ys = np.interp(
                rows + 0.5,
                (top - far * space, top, bottom + 1e-6, bottom + far * space),
                (staff.top - far, staff.top, staff.bottom, staff.bottom + far),
            )
            band = scrap.read(xs, ys, eased(xs, ys, scrap.rigid, space, (left, right)))
            for side, neighbour, edge in ((-1, k - 1, upper), (1, k + 1, lower)):
                if 0 <= neighbour < strip.staves:
                    if neighbour not in shown:
                        outside = side * (rows + 0.5 - (top if side < 0 else bottom)) > 0.12 * space + 0.5
                        _rub_out_bar_lines(band, outside, xs, source.system, space)
                    _trim(band, rows, edge, side)
            darken(canvas, band, columns[0], rows[0])
        if k - 1 in shown:
            _bridge(canvas, scrap, columns, xs, edges[k], lower_edge, upper)
        lower_edge = lower


def _trim(band: Grey, rows: Array, edge: Array, side: int) -> None:
    """Whiten what lies beyond a seam."""
    near = np.flatnonzero(rows + 0.5 >= edge.min() if side > 0 else rows + 0.5 < edge.max())
    if len(near):
        centres = (rows[near] + 0.5).astype(np.float32)[:, None]
        edge = edge.astype(np.float32)
        band[near[0] : near[-1] + 1][centres >= edge if side > 0 else centres < edge] = 255


def _rub_out_bar_lines(band: Grey, outside: Array, xs: Array, system: System, space: float) -> None:
    """Stop at the staff the bar lines that ran on, through the rows `outside`, to a staff now hidden."""
    spans = [(m.right, m.bar_line_width / 2 + 0.35) for m in system.measures] + [(0.0, 0.6)]
    if system.header and system.measures[0].repeat_start:
        spans.append((system.header.end + 1.5, 1.5))
    rows = np.flatnonzero(outside)
    if not len(rows):
        return
    near = rows[: round(1.5 * space)] if rows[0] else rows[-round(1.5 * space) :]
    for x, half in spans:
        columns = np.flatnonzero(np.abs(xs - x) < half)
        upright = columns[(band[np.ix_(near, columns)] < 245).mean(0) > 0.7]
        if len(upright):
            blur = round(0.1 * space) + 1
            first, last = max(0, upright[0] - blur), min(band.shape[1] - 1, upright[-1] + blur)
            # A slur or hairpin that crosses is drawn through from one side to the other.
            crossing = np.maximum(band[rows, first], band[rows, last])
            band[rows, first : last + 1] = crossing[:, None]


def _bridge(
    canvas: Grey, scrap: Scrap, columns: Array, xs: Array, seam: Array, upper: Array, lower: Array
) -> None:
    """Continue what crosses a seam upright: bar lines and stems, but not a slur."""
    if (lower - upper).max() < 0.01:
        return
    left, top, right, bottom = scrap.area
    height, width = scrap.grey.shape
    across = np.tile((xs - left) * width / (right - left) - 0.5, (5, 1)).astype(np.float32)
    down = (
        (seam + np.array([[0], [-0.6], [-0.3], [0.3], [0.6]]) - top) * height / (bottom - top) - 0.5
    ).astype(np.float32)
    samples = cv2.remap(scrap.grey, across, down, cv2.INTER_LINEAR, borderValue=(255,))
    upright = cv2.erode(samples, np.ones((1, 5), np.uint8)).max(0) < 205
    for k in np.flatnonzero(upright & (samples[0] < 250)).tolist():
        column = canvas[max(0, int(upper[k])) : max(0, int(lower[k]) + 1), columns[k]]
        np.minimum(column, np.median(samples[:, k]).astype(np.uint8), out=column)
