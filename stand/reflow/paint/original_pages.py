"""Crop the original pages to their ink, for reading without reflow."""

import numpy as np

from engine.arrays import Array
from engine.colour import coloured
from engine.folder import read_page_colour, read_page_image
from engine.layout import Box, Page
from engine.mesh import Mesh
from stand.reflow.model import PageMeasure, PageView
from stand.reflow.paint.canvas import resized
from stand.reflow.score import Score

BORDER = 0.012  # share of the page's width, left around the ink
PIXEL_DIGITS = 1  # decimal places


def page_view(score: Score, index: int) -> PageView:
    """Return the geometry of one page. No picture is opened."""
    page, strips = score.layout.pages[index], score.strips[index]
    border = BORDER * page.width
    ink = _chosen_crop(page) or strips.ink or (0, 0, page.width, page.height)
    left, top = max(0, int(ink[0] - border)), max(0, int(ink[1] - border))
    right, bottom = min(page.width, int(ink[2] + border) + 1), min(page.height, int(ink[3] + border) + 1)
    first = score.first_bars[index]
    measures: list[PageMeasure] = []
    for system in page.systems:
        if not system.measures:
            continue
        foot = system.staves[-1].bottom
        xs = [(measure.left, measure.right, measure.right, measure.left) for measure in system.measures]
        corners = (Mesh(system).to_page(xs, (0, 0, foot, foot)) - (left, top)).round(PIXEL_DIGITS)
        boxes = np.hstack([corners.min(1), corners.max(1)]).tolist()
        for measure, (x0, y0, x1, y1), own in zip(system.measures, boxes, corners.tolist(), strict=True):
            area = (measure.left, 0.0, measure.right, foot)
            measures.append(
                PageMeasure(first + len(measures), (x0, y0, x1, y1), area, [(x, y) for x, y in own])
            )
    bands = [(strip.box[1] - top, strip.box[3] - top) for strip in strips.strips]
    return PageView(index, (left, top, right, bottom), bands, _half_page_turn(bands, bottom - top), measures)


def _chosen_crop(page: Page) -> Box | None:
    """The player's crop, widened if it would cut into a system."""
    if page.crop is None:
        return None
    boxes = np.array([np.multiply(page.crop, (page.width, page.height) * 2), *(s.box for s in page.systems)])
    (left, top), (right, bottom) = boxes[:, :2].min(0).tolist(), boxes[:, 2:].max(0).tolist()
    return left, top, right, bottom


def paint_page(score: Score, view: PageView, width: int | None = None, *, colour: bool = False) -> Array:
    """Return the cropped page, at its own size or `width` pixels wide. `colour` is as for `paint_line`."""
    left, top, right, bottom = view.crop
    picture = page_picture(score, view.page, colour=colour)[top:bottom, left:right]
    if width is None:
        return np.ascontiguousarray(picture)
    return resized(picture, width, max(1, round(width * (bottom - top) / (right - left))))


def page_picture(score: Score, index: int, *, colour: bool) -> Array:
    grey = read_page_image(score.folder, index)
    layer = read_page_colour(score.folder, index) if colour else None
    return grey if layer is None else coloured(grey, layer)


def _half_page_turn(bands: list[tuple[float, float]], height: int) -> float:
    """Return the gap between systems that is nearest the middle of the page."""
    gaps = [
        (max(bottom for _, bottom in bands[:k]) + min(top for top, _ in bands[k:])) / 2
        for k in range(1, len(bands))
        if bands[k][0] > sum(bands[k - 1]) / 2
    ]
    return min(gaps, key=lambda y: abs(y - height / 2), default=height / 2)
