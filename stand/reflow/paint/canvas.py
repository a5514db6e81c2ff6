"""Put pictures on the canvas of a line. It starts white, and ink only ever darkens it."""

import math

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.layout import Box
from stand.reflow.paint.strip_crop import StripCrop

MIN_BOX_SIDE = 3  # pixels; a smaller box is too small to letter or to find a dot in
EPSILON = 1e-6  # keeps the bottom of a one-line staff below its top, as `np.interp` needs


def pixels_between(start: float, stop: float, limit: int) -> Array:
    """Return the pixels whose centres lie between two edges, so that neighbours neither part nor overlap."""
    return np.arange(max(0, math.ceil(start - 0.5)), min(limit, math.ceil(stop - 0.5)))


def region(picture: Grey, box: Box) -> Grey:
    """Return a view of the part of a picture in a box."""
    left, top, right, bottom = (max(0, round(edge)) for edge in box)
    return picture[top:bottom, left:right]


def resized(picture: Grey, width: int, height: int) -> Grey:
    how = cv2.INTER_AREA if width < picture.shape[1] else cv2.INTER_CUBIC
    return cv2.resize(picture, (width, height), interpolation=how)


def darken(canvas: Grey, picture: Grey, x: int, y: int) -> None:
    place = canvas[y : y + picture.shape[0], x : x + picture.shape[1]]
    np.minimum(place, picture, out=place)


def paint_area(canvas: Grey, crop: StripCrop, area: Box, box: Box, margin: float = 0.0) -> None:
    """Paint an area of a crop into a box, with `margin` pixels more all round."""
    columns = pixels_between(box[0] - margin, box[2] + margin, canvas.shape[1])
    rows = pixels_between(box[1] - margin, box[3] + margin, len(canvas))
    if len(columns) and len(rows):
        across, down = (area[2] - area[0]) / (box[2] - box[0]), (area[3] - area[1]) / (box[3] - box[1])
        crop.reduce_for(1 / down)
        picture = crop.sample(
            area[0] + (columns + 0.5 - box[0]) * across, area[1] + (rows + 0.5 - box[1]) * down
        )
        darken(canvas, picture, columns[0], rows[0])


def with_soft_edge(ink: Array) -> Array:
    """Return a mask of ink grown by a pixel all round, to take in its grey edge."""
    return np.asarray(cv2.dilate(ink.view(np.uint8), np.ones((3, 3), np.uint8)).view(bool))
