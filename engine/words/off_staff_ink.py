"""Finds the connected components of ink that touch no staff, measured as if the page lay level."""

import math

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.layout import Box, Page
from engine.mesh import Mesh

WORKING_SPACE = 14.0  # pixels to a staff space that letters need to stay apart
INK_THRESHOLD = 165  # grey level; anything darker is ink
MAX_ENLARGED_PIXELS = 8e6  # to which a small picture is enlarged
MAX_IGNORED_TILT = 0.5  # degrees
SHRINK_TOLERANCE = 0.15  # a whole factor may shrink by this much more than is wanted
ENLARGE_BELOW = 0.7  # share of the working space
TILT_BASELINE = 60  # staff spaces over which the tilt is measured
STAFF_POINTS = 9  # along a staff, to follow its curve


class OffStaffInk:
    """The components, with their `boxes` and `areas` in the pixels of the levelled and scaled page.

    They are held as outlines: labelling every pixel, or turning the whole page, takes ten times as long.
    """

    def __init__(self, image: Grey, page: Page, meshes: list[Mesh]) -> None:
        middle = meshes[len(meshes) // 2]
        self._image, self.scale = _resized(image, middle.space)
        self.space = middle.space * self.scale
        across, down = middle.to_page(TILT_BASELINE, 0) - middle.to_page(0, 0)
        angle = math.degrees(math.atan2(down, across))
        self._turn = cv2.getRotationMatrix2D((0, 0), angle if abs(angle) > MAX_IGNORED_TILT else 0, 1)[:, :2]
        ink = (self._image < INK_THRESHOLD).view(np.uint8)
        for system, mesh in zip(page.systems, meshes, strict=True):
            xs = np.linspace(0, system.length, STAFF_POINTS)
            edges = mesh.to_page(xs, [[[staff.top], [staff.bottom]] for staff in system.staves]) * self.scale
            # A solid staff makes one large component of itself and all that stands on it.
            cv2.fillPoly(ink, [np.vstack([top, low[::-1]]).round().astype(np.int32) for top, low in edges], 1)
        found = cv2.findContours(ink, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]
        # Holes run the other way round.
        self._outlines = [
            each for each in found if len(each) > 1 and cv2.contourArea(each, oriented=True) <= 0
        ]
        self.boxes, self.areas = self._measure()

    def crop(self, members: Array) -> Grey:
        """Return some components alone, level and cropped to their ink."""
        outlines = [self._outlines[index] for index in members.tolist()]
        x, y, width, height = cv2.boundingRect(np.concatenate(outlines))
        keep = np.zeros((height, width), np.uint8)
        cv2.drawContours(keep, outlines, -1, (1,), cv2.FILLED, offset=(-x, -y))
        near = cv2.dilate(keep, np.ones((3, 3), np.uint8))
        own = np.where(near, self._image[y : y + height, x : x + width], 255)
        left, top, right, bottom = union(self.boxes[members])
        move = np.c_[self._turn, self._turn @ (x, y) - (left, top)]
        return cv2.warpAffine(own, move, (right - left, bottom - top), borderValue=(255,))

    def on_page(self, members: Array) -> Box:
        """Return the page's pixels of the top left and bottom right corners of some components."""
        corners = np.reshape(union(self.boxes[members]), (2, 2)) @ self._turn / self.scale
        left, top, right, bottom = corners.ravel().tolist()
        return left, top, right, bottom

    def _measure(self) -> tuple[Array, Array]:
        if not self._outlines:
            return np.zeros((0, 4), int), np.zeros(0)
        starts = np.cumsum([0, *map(len, self._outlines[:-1])])
        points = np.concatenate(self._outlines)[:, 0] @ self._turn.T
        boxes = np.c_[np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts) + 1]
        # An outline runs through the middle of the outermost pixels.
        rims = (boxes[:, 2:] - boxes[:, :2]).sum(1)
        return boxes.round().astype(int), np.array([cv2.contourArea(each) for each in self._outlines]) + rims


def union(boxes: Array) -> tuple[int, int, int, int]:
    left, top, right, bottom = zip(*boxes.tolist(), strict=True)
    return min(left), min(top), max(right), max(bottom)


def _resized(image: Grey, space: float) -> tuple[Grey, float]:
    shrink = int(space / WORKING_SPACE + SHRINK_TOLERANCE)
    if shrink > 1:
        return cv2.resize(image, None, fx=1 / shrink, fy=1 / shrink, interpolation=cv2.INTER_AREA), 1 / shrink
    grow = min(WORKING_SPACE / space, math.sqrt(MAX_ENLARGED_PIXELS / image.size))
    if space < ENLARGE_BELOW * WORKING_SPACE and grow > 1:
        return cv2.resize(image, None, fx=grow, fy=grow), grow
    return image, 1.0
