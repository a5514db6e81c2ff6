"""Lift ink off a strip and put it on a line. The canvas is white, and ink only ever darkens it."""

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.layout import Box
from engine.strips import Pictures
from engine.strips.model import CELLS, SEAM_STEP, label
from stand.reflow.ease import eased
from stand.reflow.recipe import Run
from stand.reflow.source import Source


class Scrap:
    """A copy of part of a strip, that can be read at any size."""

    def __init__(self, source: Source, pictures: Pictures, area: Box) -> None:
        left, top, right, bottom = source.strip.area
        x0, y0 = (
            int(np.clip(np.floor(v - 0.3), lo, hi - 1))
            for v, lo, hi in ((area[0], left, right), (area[1], top, bottom))
        )
        x1, y1 = (
            int(np.clip(np.ceil(v + 0.3), lo + 1, hi))
            for v, lo, hi in ((area[2], x0, right), (area[3], y0, bottom))
        )

        def crop(picture: Grey, scale: int) -> Grey:
            return picture[(y0 - top) * scale : (y1 - top) * scale, (x0 - left) * scale : (x1 - left) * scale]

        self.area = (x0, y0, x1, y1)
        self.grey = crop(pictures.grey, source.strip.scale).copy()
        self._marks = crop(pictures.marks, CELLS)

    def rub_out(self, marks: list[int], *, others: bool = False) -> None:
        """Remove some marks, or with `others` everything else."""
        if marks or others:
            table = np.full(256, 255 * others, np.uint8)
            table[[label(mark) for mark in marks]] = 255 * (not others)
            white = cv2.resize(
                cv2.LUT(self._marks, table), self.grey.shape[::-1], interpolation=cv2.INTER_NEAREST_EXACT
            )
            cv2.max(self.grey, white, self.grey)
            self._marks = self._marks & ~cv2.LUT(self._marks, table)

    def keep_touching(self, top: float, bottom: float) -> None:
        """Remove whatever does not touch the rows between two y."""
        scale = len(self.grey) / (self.area[3] - self.area[1])
        count, labels = cv2.connectedComponents((self.grey < 235).view(np.uint8))
        table = np.full(count, 255, np.uint8)
        table[
            labels[max(0, int((top - self.area[1]) * scale)) : int((bottom - self.area[1]) * scale) + 1]
        ] = 0
        cv2.max(self.grey, table[labels], self.grey)

    def reduce_for(self, space: float) -> None:
        """Average the pixels first if they are to be read much smaller, or thin lines would fall between."""
        size = space * (self.area[2] - self.area[0]) / self.grey.shape[1]
        if size < 0.8:
            shape = [max(1, round(side * size * 1.15)) for side in self.grey.shape[::-1]]
            self.grey = cv2.resize(self.grey, shape, interpolation=cv2.INTER_AREA)

    def rigid(self, xs: Array, ys: Array) -> Array:
        """Tell for these columns and rows whether a symbol or a mark is there or close by."""
        near = cv2.dilate(self._marks, np.ones((5, 7), np.uint8))
        rows, columns = ((ys - self.area[1]) * CELLS).astype(int), ((xs - self.area[0]) * CELLS).astype(int)
        return np.asarray(near.take(rows, axis=0, mode="clip").take(columns, axis=1, mode="clip") > 0)

    def read(self, xs: Array, ys: Array, shift: Array | None = None) -> Grey:
        """Return the picture whose columns and rows lie at these system units, each pixel `shift` further right."""
        left, top, right, bottom = self.area
        height, width = self.grey.shape
        across = ((xs - left) * (width / (right - left)) - 0.5).astype(np.float32)
        down = ((ys - top) * (height / (bottom - top)) - 0.5).astype(np.float32)
        maps = cv2.repeat(across[None], len(ys), 1), cv2.repeat(down[:, None], 1, len(xs))
        if shift is not None:
            cv2.scaleAdd(shift, width / (right - left), maps[0], maps[0])
        return np.asarray(cv2.remap(self.grey, *maps, cv2.INTER_LINEAR, borderValue=(255,)))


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
    columns = pixels(run.xs[0], run.xs[-1], canvas.shape[1])
    if not len(columns):
        return
    strip = source.strip
    xs = np.interp(columns + 0.5, run.xs, run.source_xs)
    scrap = Scrap(source, pictures, (run.source_xs[0], strip.area[1], run.source_xs[-1], strip.area[3]))
    scrap.rub_out(run.without)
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
            band = scrap.read(xs, ys, eased(xs, ys, scrap.rigid, space))
            for side, neighbour, edge in ((-1, k - 1, upper), (1, k + 1, lower)):
                if 0 <= neighbour < strip.staves:
                    if neighbour not in shown:
                        _rub_out_bar_lines(band, rows, edge, top if side < 0 else bottom, side, space)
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


def _rub_out_bar_lines(band: Grey, rows: Array, edge: Array, line: float, side: int, space: float) -> None:
    """Stop at the staff the bar lines that ran on to a staff now hidden."""
    outside = side * (rows + 0.5 - line) > 0.12 * space + 0.5
    between = outside[:, None] & (side * (rows[:, None] + 0.5 - edge) < 0)
    wide = np.ones((1, 2 * max(1, round(0.12 * space)) + 1), np.uint8)
    through = ((cv2.erode(band, wide) < 215) | ~between).all(0)
    band[np.ix_(outside, cv2.dilate(through.view(np.uint8)[None], wide)[0] > 0)] = 255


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
