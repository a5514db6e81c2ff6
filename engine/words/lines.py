"""Finds lines of print on a page: rows of letter-sized blots that do not touch the staves."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.layout import Box, Page
from engine.mesh import Mesh

SPACE = 14.0  # pixels to a staff space that letters need to stay apart
INK = 165  # darker than this is ink
# Heights and gaps in staff spaces.
SHORTEST, TALLEST = 0.6, 10.0
SPECK = 0.02  # square spaces
WORD_GAP = 1.25  # in letter heights


@dataclass
class Line:
    """A line of text, in page pixels."""

    box: Box
    size: float  # the height of its capitals
    text: str = ""
    confidence: float = 1.0


@dataclass
class Print:
    """A line that is yet to be read."""

    line: Line
    picture: Grey  # its own ink and nothing else
    letters: int


def find_print(image: Grey, page: Page) -> list[Print]:
    """Return whatever looks like a line of text off the staves."""
    meshes = [Mesh(system) for system in page.systems]
    level, to_level, space = _level(image, meshes[len(meshes) // 2])
    to_page = cv2.invertAffineTransform(to_level)
    ink = (level < INK).view(np.uint8)
    staves = np.zeros_like(ink)
    for system, mesh in zip(page.systems, meshes, strict=True):
        xs = np.linspace(0, system.length, 9)
        for staff in system.staves:
            outline = np.concatenate([mesh.to_page(xs, staff.top), mesh.to_page(xs[::-1], staff.bottom)])
            cv2.fillPoly(staves, [_moved(outline, to_level).round().astype(np.int32)], 1)
    _, labels, stats, _ = cv2.connectedComponentsWithStats(ink, connectivity=8)
    x, y, width, height, area = stats.T
    free = (staves[y + height // 2, x + width // 2] == 0) & (area > SPECK * space**2)
    free &= (height < TALLEST * space) & (width < 20 * space)
    free[0] = False
    # Slurs, hairpins and brackets are long and nearly empty.
    stroke = (width > 2 * height) & (area < 0.22 * width * height)
    letter = free & (height >= SHORTEST * space) & ~stroke & (width < 7 * height)
    mark = free & (height < SHORTEST * space) & (width < 2.6 * space)
    boxes = np.c_[x, y, x + width, y + height]
    letters, marks = np.flatnonzero(letter), np.flatnonzero(mark)
    found = []
    for row in _rows(boxes[letters], boxes[marks], space):
        members = letters[row]
        size = float(np.sort(height[members])[int(0.8 * (len(members) - 1) + 0.5)])
        # A title's stops and dots are as large as the letters of small print.
        bits = np.flatnonzero(mark | (letter & (height < 0.36 * size))) if size > 2 * space else marks
        members = np.concatenate([members, bits[_beside(_union(boxes[members]), boxes[bits], size)]])
        left, top, right, bottom = _union(boxes[members])
        own = np.zeros(len(stats), np.uint8)
        own[members] = 1
        keep = cv2.dilate(own[labels[top:bottom, left:right]], np.ones((3, 3), np.uint8))
        picture = np.where(keep, level[top:bottom, left:right], 255)
        (x0, y0), (x1, y1) = _moved(np.array([[left, top], [right, bottom]]), to_page).tolist()
        found.append(Print(Line((x0, y0, x1, y1), size * math.hypot(*to_page[0, :2])), picture, len(row)))
    return found


def joined(lines: list[Line]) -> list[Line]:
    """Join words that are set far apart. Before they are read, so wide a reach would take in fingering."""
    whole: list[Line] = []
    for line in sorted(lines, key=lambda line: line.box[0]):
        before = next((other for other in whole if _continues(other, line)), None)
        if before is None:
            whole.append(line)
            continue
        (left, top, _, bottom), box = before.box, line.box
        before.box = left, min(top, box[1]), box[2], max(bottom, box[3])
        before.text += " " + line.text
        before.size, before.confidence = max(before.size, line.size), min(before.confidence, line.confidence)
    return whole


def _continues(a: Line, b: Line) -> bool:
    small, large = sorted((a.size, b.size))
    overlap = min(a.box[3], b.box[3]) - max(a.box[1], b.box[1])
    wordy = all(sum(map(str.isalpha, line.text)) > 1 for line in (a, b))
    return wordy and large < 1.8 * small and overlap > 0.8 * small and 0 < b.box[0] - a.box[2] < 2.4 * large


def _level(image: Grey, mesh: Mesh) -> tuple[Grey, Array, float]:
    """Return the page level and no finer than need be, the map to it, and its staff space."""
    across, down = mesh.to_page(60, 0) - mesh.to_page(0, 0)
    angle = math.degrees(math.atan2(down, across))
    shrink = max(1, int(mesh.space / SPACE + 0.15))
    if shrink > 1:
        image = cv2.resize(image, None, fx=1 / shrink, fy=1 / shrink, interpolation=cv2.INTER_AREA)
    space = mesh.space / shrink
    grow = SPACE / space if space < 0.7 * SPACE else 1.0
    grow = min(grow, max(1.0, math.sqrt(8e6 / image.size)))
    turn = np.eye(2, 3)
    if abs(angle) > 0.7 or grow > 1:
        height, width = image.shape
        turn = cv2.getRotationMatrix2D((width / 2, height / 2), angle, 1) * grow
        image = cv2.warpAffine(image, turn, (round(width * grow), round(height * grow)), borderValue=(255,))
    return image, turn / [shrink, shrink, 1], space * grow


def _rows(letters: Array, marks: Array, space: float) -> list[list[int]]:
    """Chain the letters that follow each other on one line."""
    if not len(letters):
        return []
    order = np.argsort(letters[:, 0])
    bands = np.zeros((len(letters), 4))  # of each row so far: top, bottom, right end, letter height
    rows: list[list[int]] = []
    for index in order.tolist():
        left, top, right, bottom = letters[index].tolist()
        height = bottom - top
        tops, bottoms, ends, sizes = bands[: len(rows)].T
        overlap = np.minimum(bottoms, bottom) - np.maximum(tops, top)
        larger, smaller = np.maximum(sizes, height), np.minimum(sizes, height)
        gap = left - ends
        fits = (overlap > 0.62 * smaller) & (larger < 3.4 * smaller + 0.3 * space)
        near = np.flatnonzero(fits & (gap < WORD_GAP * np.minimum(larger, 1.8 * smaller)))
        if len(near):
            at = int(near[np.argmax(overlap[near] / larger[near] - 0.3 * gap[near] / larger[near])])
            rows[at].append(index)
        else:
            at = len(rows)
            rows.append([index])
        _, top, end, bottom = _union(letters[rows[at][-3:]])
        size = float((letters[rows[at][-3:], 3] - letters[rows[at][-3:], 1]).max())
        # Stops, hyphens and equals signs carry the line on to the next word.
        after = marks[(marks[:, 0] >= left) & (marks[:, 0] < end + 3 * size)]
        after = after[(after[:, 1] > top) & (after[:, 3] < bottom + 0.25 * size)]
        for start, _, stop, _ in sorted(after.tolist()):
            if start < end + 0.7 * size:
                end = max(end, stop)
        bands[at] = top, bottom, max(end, right), size
    return rows


def _beside(box: tuple[int, int, int, int], marks: Array, size: float) -> Array:
    """Tell which small marks are the stops, accents and broken pieces of a line."""
    left, top, right, bottom = box
    within = (marks[:, 0] > left - 0.3 * size) & (marks[:, 0] < right + 0.5 * size)
    small = marks[:, 2] - marks[:, 0] < 0.45 * size
    return np.asarray(
        within & (marks[:, 1] > top - np.where(small, 0.35 * size, 0)) & (marks[:, 3] < bottom + 0.25 * size)
    )


def _union(boxes: Array) -> tuple[int, int, int, int]:
    left, top, right, bottom = zip(*boxes.tolist(), strict=True)
    return min(left), min(top), max(right), max(bottom)


def _moved(points: Array, matrix: Array) -> Array:
    return np.asarray(points @ matrix[:, :2].T + matrix[:, 2])
