"""Give every piece of ink on a page to exactly one system, or to none if it is no part of the print."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.layout import System
from engine.mesh import Mesh
from engine.strips.model import CELLS
from engine.strips.regions import Frame, share_paper

FAINT = 224  # anything darker is ink
NOBODY = 255
SPECK = 0.45  # spaces; the size of a dot


@dataclass
class Owners:
    """Who owns what, on a reduced page."""

    reduction: int
    frames: list[Frame]
    pixels: Array  # the system counted from 1, or NOBODY
    ink: Array  # the same, but 0 on paper


def find_owners(image: Grey, systems: Sequence[System]) -> Owners:
    """Part the systems along seams, then keep each piece whole on the side where most of it lies."""
    space = float(np.median([Mesh(system).space for system in systems]))
    reduction = max(1, int(space / CELLS + 0.5))
    ink = (reduce(image, reduction) < FAINT).astype(np.uint8)
    frames = [Frame.of(system, reduction) for system in systems]
    count, labels, stats, _ = cv2.connectedComponentsWithStats(ink, connectivity=8)
    places = np.flatnonzero(ink.view(bool))
    pieces = labels.ravel()[places]

    def shares(picture: Array) -> Array:
        kinds = len(frames) + 1
        found = np.bincount(pieces * kinds + picture.ravel()[places], minlength=count * kinds)
        return found.reshape(count, kinds)[:, 1:]

    cores = np.zeros_like(ink)
    for k, frame in enumerate(frames):
        frame.fill(cores, (0, -0.1, frame.system.length, frame.height + 0.1), k + 1)
    touched = shares(cores) > 0
    stray = _stray(stats, ink.shape, frames, space / reduction) & ~touched.any(1)
    stray[0] = False  # the paper
    ink.ravel()[places[stray[pieces]]] = 0
    regions = share_paper(ink, frames)

    owner = np.where(touched.any(1), touched.argmax(1), shares(regions).argmax(1)) + 1
    owner[stray] = NOBODY
    # Ink that joins two systems has to be cut, and the seam crosses as little of it as it can.
    owned = np.where((touched.sum(1) > 1)[pieces], regions.ravel()[places], owner[pieces]).astype(np.uint8)
    whole = np.zeros_like(ink)
    whole.ravel()[places] = owned
    halo = cv2.dilate(whole, np.ones((3, 3), np.uint8))
    cv2.copyTo(halo, halo, regions)
    regions.ravel()[places] = owned
    return Owners(reduction, frames, regions, whole)


def reduce(image: Grey, reduction: int) -> Grey:
    """Shrink by a whole factor, which OpenCV does many times faster than any other."""
    if reduction == 1:
        return image
    height, width = (max(1, side // reduction) for side in image.shape)
    whole = image[: height * reduction, : width * reduction]
    return cv2.resize(whole, (width, height), interpolation=cv2.INTER_AREA)


def _stray(stats: Array, shape: tuple[int, ...], frames: Sequence[Frame], space: float) -> Array:
    """Tell which pieces are borders, table edges, shadows, slivers of the next page, or dust."""
    x, y, width, height = stats[:, :4].T / space
    filled = stats[:, 4] / space**2
    page_height, page_width = shape[0] / space, shape[1] / space
    middles = stats[:, :2] + stats[:, 2:4] / 2
    away = np.min([frame.distance(middles) for frame in frames], axis=0)
    beside = np.min([frame.distance(middles, 50) for frame in frames], axis=0) > away + 100
    longest = np.maximum(width, height)
    edge = np.minimum.reduce([x, y, page_width - x - width, page_height - y - height])

    at_edge = (edge < 0.4) & (beside | (away > 6) | (filled > 25))
    # The edge of the paper, or a ruled frame: long, and one stroke thick however it is tilted.
    stroke = filled < 0.9 * (width + height)
    rule = (stroke & (height > 30) & (away > 3.5)) | (stroke & (longest > 12) & (away > 9) & (edge < 12))
    frame = (width > 0.7 * page_width) & (height > 0.7 * page_height)
    shadow = (filled > 40) & (filled > 0.5 * width * height) & (away > 4)
    stray = at_edge | rule | frame | shadow
    return np.asarray(stray | _dust(stats, shape, space, ~stray, away))


def _dust(stats: Array, shape: tuple[int, ...], space: float, kept: Array, away: Array) -> Array:
    """Tell which specks lie too far from staves and from larger ink to be dots."""
    x, y, width, height = stats[:, :4].T / space
    longest = np.maximum(width, height)
    company = np.zeros((int(shape[0] / space) + 2, int(shape[1] / space) + 2), np.uint8)
    larger = kept & (longest > 2 * SPECK) & (height < 12)
    larger[0] = False
    for left, top, right, bottom in np.stack([x, y, x + width, y + height], 1)[larger].astype(int).tolist():
        company[max(0, top - 1) : bottom + 2, max(0, left - 2) : right + 3] = 1
    alone = company[(y + height / 2).astype(int), (x + width / 2).astype(int)] == 0
    dust = alone & (((longest < 2 * SPECK) & (away > 10)) | ((longest < 0.6 * SPECK) & (away > 2)))
    dust[0] = False
    return np.asarray(dust)
