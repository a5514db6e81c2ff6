"""Find each staff's middle as a curve, from the staff network's answer."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.recognise import networks
from engine.recognise.vocabulary import LINE_COUNTS, PAGE_CELL, PAGE_SPACE

SHORTEST = 7.0  # spaces
LONGEST_BREAK = 30.0  # spaces of a staff that may be too faint to see
MOST_PIXELS = 12e6  # shown to the network at once


@dataclass
class Course:
    """Where a staff runs, roughly, in page pixels."""

    xs: Array
    ys: Array
    spaces: Array
    line_odds: Array  # summed over its cells, for each of LINE_COUNTS

    @property
    def space(self) -> float:
        return float(np.median(self.spaces))

    @property
    def lines(self) -> int:
        return LINE_COUNTS[int(self.line_odds.argmax())]

    @property
    def length(self) -> float:
        return float(self.xs[-1] - self.xs[0]) / self.space

    def slope(self, end: slice) -> float:
        return float(np.polyfit(self.xs[end], self.ys[end], 1)[0])


def find_courses(image: Grey, space: float) -> list[Course]:
    """Return the staves whose space is within about half of `space` pixels."""
    scale = min(PAGE_SPACE / space, math.sqrt(MOST_PIXELS / image.size))
    small = shrink(image, scale)
    back = np.array(image.shape) / small.shape
    padded = np.pad(small, [(16, 16 + -side % 16) for side in small.shape], constant_values=255)
    answer = networks.run("staves", networks.as_ink(padded, PAGE_CELL), ["answer"])[0][0]
    core = networks.chance(answer[0])
    pieces = _pieces(core, answer)
    courses = [c for c in _join(pieces, core) if c.length >= SHORTEST]
    for course in courses:
        course.xs, course.ys = (course.xs - 16) * back[1], (course.ys - 16) * back[0]
        course.spaces = course.spaces * back[0]
    return sorted(courses, key=lambda course: float(course.ys.mean()))


def shrink(image: Grey, scale: float) -> Grey:
    size = (max(1, round(image.shape[1] * scale)), max(1, round(image.shape[0] * scale)))
    while image.shape[1] >= 2 * size[0] and min(image.shape) > 1:  # exact halving is OpenCV's fast path
        image = cv2.resize(image, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    return cv2.resize(image, size, interpolation=cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC)


def _pieces(core: Array, answer: Array) -> list[Course]:
    count, labels, stats, _ = cv2.connectedComponentsWithStats((core > 0.5).astype(np.uint8), connectivity=4)
    pieces = []
    for label in range(1, count):
        left, top, width, height, _ = stats[label]
        window = np.s_[top : top + height, left : left + width]
        if width < 4:
            continue
        weight = core[window] * (labels[window] == label)
        offset, log_space, *lines = (plane[window] for plane in answer[1:])
        rows = (np.arange(top, top + height)[:, None] + 0.5) * PAGE_CELL + offset * PAGE_SPACE
        total = weight.sum(0)
        pieces.append(
            Course(
                (np.arange(left, left + width) + 0.5) * PAGE_CELL,
                (rows * weight).sum(0) / total,
                PAGE_SPACE * np.exp((log_space * weight).sum(0) / total),
                networks.shares(np.stack(lines, -1)[weight > 0]).sum(0),
            )
        )
    return pieces


def _join(pieces: list[Course], core: Array) -> list[Course]:
    """Join the pieces of a broken staff. Clean paper between two keeps them apart, as before a coda."""
    joined: list[Course] = []
    for piece in sorted(pieces, key=lambda p: p.xs[0]):
        before = next(
            (c for c in sorted(joined, key=lambda c: -c.xs[-1]) if _continues(c, piece, core)), None
        )
        if before is None:
            joined.append(piece)
            continue
        new = piece.xs > before.xs[-1]
        before.xs, before.ys = np.append(before.xs, piece.xs[new]), np.append(before.ys, piece.ys[new])
        before.spaces = np.append(before.spaces, piece.spaces[new])
        before.line_odds = before.line_odds + piece.line_odds
    return joined


def _continues(left: Course, right: Course, core: Array) -> bool:
    run = right.xs[0] - left.xs[-1]
    if abs(right.ys[0] - left.ys[-1]) > 0.35 * abs(run) + 3 * PAGE_SPACE:
        return False
    space = left.space
    if not -3 * space < run < LONGEST_BREAK * space or abs(math.log(right.space / space)) > 0.25:
        return False
    slope = left.slope(np.s_[-30:]) if len(left.xs) > len(right.xs) else right.slope(np.s_[:30])
    if (
        abs(left.ys[-4:].mean() + slope * (run + 3 * PAGE_CELL) - right.ys[:4].mean())
        > space * 1.2 + 0.03 * run
    ):
        return False
    path = np.linspace([left.ys[-1], left.xs[-1]], [right.ys[0], right.xs[0]], 16) // PAGE_CELL
    between = core[tuple(path.astype(int).clip(0, np.array(core.shape) - 1).T)]
    return bool(run < 1.6 * space or np.percentile(between, 25) > 0.02)
