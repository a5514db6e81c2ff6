"""Find roughly where each staff runs, with the staff network."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.recognise import inference
from engine.recognise.network_spec import LINE_COUNTS, PAGE_CELL, PAGE_SPACE

MAX_PIXELS = 12e6  # shown to the network at once
PADDING = 16  # pixels around its input, whose sides must also be multiples of this
MIN_STAFF_CHANCE = 0.5  # for a cell to be on a staff's middle
MIN_PIECE_CELLS = 4
MIN_LENGTH = 7.0  # staff spaces

# Joining the pieces of a broken staff
MAX_BREAK = 30.0  # staff spaces that may be too faint to see
MAX_OVERLAP = 3  # staff spaces
MAX_SLOPE = 0.35  # across a break
MAX_STEP = 3  # staff spaces up or down, beyond that slope
MAX_LOG_SIZE_RATIO = 0.25
SLOPE_CELLS = 30  # at a piece's end, that give its direction
END_CELLS = 4  # at a piece's end, that give its height
MAX_MISS, MAX_MISS_SLOPE = 1.2, 0.03  # off that direction: staff spaces, plus a share of the break
SHORT_BREAK = 1.6  # staff spaces; a longer break must show some sign of a staff
BREAK_SAMPLES = 16
BREAK_PERCENTILE, MIN_BREAK_CHANCE = 25, 0.02  # of the staff's chance at those samples


@dataclass
class RoughStaff:
    """The curve of a staff's middle, and its space at each point, in page pixels."""

    xs: Array
    ys: Array
    spaces: Array
    line_votes: Array  # chances summed over its cells, for each of LINE_COUNTS

    @property
    def space(self) -> float:
        return float(np.median(self.spaces))

    @property
    def lines(self) -> int:
        return LINE_COUNTS[int(self.line_votes.argmax())]

    @property
    def length(self) -> float:
        """In staff spaces."""
        return float(self.xs[-1] - self.xs[0]) / self.space

    def slope(self, end: slice) -> float:
        return float(np.polyfit(self.xs[end], self.ys[end], 1)[0])


def detect_staves(image: Grey, space: float) -> list[RoughStaff]:
    """Return the staves whose space is within about half of `space` pixels."""
    scale = min(PAGE_SPACE / space, math.sqrt(MAX_PIXELS / image.size))
    small = _resize(image, scale)
    back = np.array(image.shape) / small.shape
    padded = np.pad(
        small, [(PADDING, PADDING + -side % PADDING) for side in small.shape], constant_values=255
    )
    output = inference.run("staves", inference.to_input(padded, PAGE_CELL), ["answer"])[0][0]
    chances = inference.sigmoid(output[0])
    staves = [staff for staff in _join(_pieces(chances, output), chances) if staff.length >= MIN_LENGTH]
    for staff in staves:
        staff.xs, staff.ys = (staff.xs - PADDING) * back[1], (staff.ys - PADDING) * back[0]
        staff.spaces = staff.spaces * back[0]
    return sorted(staves, key=lambda staff: float(staff.ys.mean()))


def _resize(image: Grey, scale: float) -> Grey:
    size = (max(1, round(image.shape[1] * scale)), max(1, round(image.shape[0] * scale)))
    while image.shape[1] >= 2 * size[0] and min(image.shape) > 1:  # exact halving is OpenCV's fast path
        image = cv2.resize(image, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    return cv2.resize(image, size, interpolation=cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC)


def _pieces(chances: Array, output: Array) -> list[RoughStaff]:
    on_staff = (chances > MIN_STAFF_CHANCE).astype(np.uint8)
    count, labels, stats, _ = cv2.connectedComponentsWithStats(on_staff, connectivity=4)
    pieces = []
    for label in range(1, count):
        left, top, width, height, _ = stats[label]
        window = np.s_[top : top + height, left : left + width]
        if width < MIN_PIECE_CELLS:
            continue
        weight = chances[window] * (labels[window] == label)
        offset, log_space, *lines = (plane[window] for plane in output[1:])
        rows = (np.arange(top, top + height)[:, None] + 0.5) * PAGE_CELL + offset * PAGE_SPACE
        total = weight.sum(0)
        pieces.append(
            RoughStaff(
                (np.arange(left, left + width) + 0.5) * PAGE_CELL,
                (rows * weight).sum(0) / total,
                PAGE_SPACE * np.exp((log_space * weight).sum(0) / total),
                inference.softmax(np.stack(lines, -1)[weight > 0]).sum(0),
            )
        )
    return pieces


def _join(pieces: list[RoughStaff], chances: Array) -> list[RoughStaff]:
    """Join the pieces of a broken staff. Clean paper between two keeps them apart, as before a coda."""
    joined: list[RoughStaff] = []
    for piece in sorted(pieces, key=lambda p: p.xs[0]):
        before = next(
            (s for s in sorted(joined, key=lambda s: -s.xs[-1]) if _continues(s, piece, chances)), None
        )
        if before is None:
            joined.append(piece)
            continue
        new = piece.xs > before.xs[-1]
        before.xs, before.ys = np.append(before.xs, piece.xs[new]), np.append(before.ys, piece.ys[new])
        before.spaces = np.append(before.spaces, piece.spaces[new])
        before.line_votes = before.line_votes + piece.line_votes
    return joined


def _continues(left: RoughStaff, right: RoughStaff, chances: Array) -> bool:
    gap = right.xs[0] - left.xs[-1]
    if abs(right.ys[0] - left.ys[-1]) > MAX_SLOPE * abs(gap) + MAX_STEP * PAGE_SPACE:
        return False
    space = left.space
    if not -MAX_OVERLAP * space < gap < MAX_BREAK * space:
        return False
    if abs(math.log(right.space / space)) > MAX_LOG_SIZE_RATIO:
        return False
    left_is_longer = len(left.xs) > len(right.xs)
    slope = left.slope(np.s_[-SLOPE_CELLS:]) if left_is_longer else right.slope(np.s_[:SLOPE_CELLS])
    expected = left.ys[-END_CELLS:].mean() + slope * (gap + (END_CELLS - 1) * PAGE_CELL)
    if abs(expected - right.ys[:END_CELLS].mean()) > space * MAX_MISS + MAX_MISS_SLOPE * gap:
        return False
    path = np.linspace([left.ys[-1], left.xs[-1]], [right.ys[0], right.xs[0]], BREAK_SAMPLES) // PAGE_CELL
    between = chances[tuple(path.astype(int).clip(0, np.array(chances.shape) - 1).T)]
    return bool(gap < SHORT_BREAK * space or np.percentile(between, BREAK_PERCENTILE) > MIN_BREAK_CHANCE)
