"""Divides a page among its systems, along the seams between them. Pixels are those of a reduced page."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.arrays import Array, Grey
from engine.layout import Box
from engine.sampling import sample
from engine.strips.gap_marks import FREE, JOINED, GapMark, find_gap_marks, read_marks
from engine.strips.mark_sides import MarkedGap, weigh_sides
from engine.strips.model import CELLS_PER_SPACE
from engine.strips.seam_search import PATH_COLUMNS, PATH_ROWS, WALL_COST, cheapest_paths, paper_cost
from engine.strips.system_frame import SystemFrame

# Where no seam decides, paper goes to the nearest system.
BLOCK_SIZE = 16  # pixels that share one answer
SIDEWAYS_WEIGHT = 4.0  # ink beside a system counts as this much further away than ink above it

# What a system always owns, in staff spaces.
NAME_MARGIN = 25.0  # before it, where its instruments may be named
NAME_OVERHANG = 1  # above and below that margin
SIDE_MARGIN = 0.5  # beside its staves
TOP_MARGIN = 0.3  # above and below them

# Which systems have a seam between them, and how far it runs, in staff spaces.
MIN_GAP = 0.5
MAX_GAP = 45.0
MIN_SHARED_WIDTH = 4
MAX_HIDDEN_WIDTH = 2  # of the lower system, behind a nearer one
LEFT_OVERRUN = 4
RIGHT_OVERRUN = 3

# Where a seam is drawn to.
SINGLE_STAFF_LEVEL = 0.58  # share of the gap from its top
FOUR_LINE_LEVEL = 0.95  # chant and bass tablature have everything under the staff
USUAL_LEVEL = 0.5
LEVEL_PULL = 1.2  # the cost at half the gap from that level
CUT_PULL = 0.5  # the cost for each staff space from a cut that the player set
CUT_LIMIT_PULL = 30  # and for each squared space beyond the tolerance
CUT_TOLERANCE = 1.5  # staff spaces
WRONG_SIDE_COST = 4  # for each column of a mark that it passes on the wrong side, times the mark's odds
MIN_MARK_COLUMNS = 8  # that a mark is taken to have, so that a single letter is worth a detour


@dataclass
class _Gap:
    """The paper between two systems, in the units of the upper one."""

    upper: int
    lower: int
    xs: Array
    floor: Array  # the lower system's top line
    start: float

    @property
    def left(self) -> float:
        return float(self.xs[0]) - 0.5 / PATH_COLUMNS


def divide_page(ink: Array, frames: Sequence[SystemFrame], image: Grey) -> Array:
    """Return for each pixel the system, counted from 1, whose side of every seam it lies on.

    `ink` is FREE or JOINED where it is not paper. Words are read from `image`, the page at its full size.
    """
    # From right to left, so that the margin of a system never covers the one before it.
    gaps = sorted(_gaps(frames), key=lambda gap: -gap.start)
    regions = _nearest(ink.shape, frames, gaps)
    for k in reversed(range(len(frames))):
        frames[k].fill(regions, (-NAME_MARGIN, -NAME_OVERHANG, 0, frames[k].height + NAME_OVERHANG), k + 1)
    cells = [_straightened(ink, frames[gap.upper], gap) for gap in gaps]
    odds = weigh_sides(
        [_marked(own, frames[gap.upper], gap, image) for gap, own in zip(gaps, cells, strict=True)]
    )
    paths = cheapest_paths(
        [_cost(own, frames[gap.upper], gap, sides) for gap, own, sides in zip(gaps, cells, odds, strict=True)]
    )
    for gap, path in zip(gaps, paths, strict=True):
        frame = frames[gap.upper]
        seam = frame.height + (path + 0.5) / PATH_ROWS
        frame.fill_between(regions, gap.xs, frame.height, seam, gap.upper + 1)
        frame.fill_between(regions, gap.xs, seam, gap.floor, gap.lower + 1)
    for k, frame in enumerate(frames):
        frame.fill(
            regions,
            (-SIDE_MARGIN, -TOP_MARGIN, frame.system.length + SIDE_MARGIN, frame.height + TOP_MARGIN),
            k + 1,
        )
    return regions


def _nearest(shape: tuple[int, ...], frames: Sequence[SystemFrame], gaps: Sequence[_Gap]) -> Array:
    y, x = (np.arange(0, side, BLOCK_SIZE) + BLOCK_SIZE / 2 for side in shape)
    distances = []
    for frame in frames:
        across, down = frame.outside(x, y[:, None])
        distances.append((SIDEWAYS_WEIGHT * across) ** 2 + down**2)
    levels = [frame.roughly(x, y[:, None])[1] for frame in frames]
    # No system reaches round another: the title over an indented first system is not the second's.
    for gap in gaps:
        distances[gap.lower][levels[gap.upper] < frames[gap.upper].height] += WALL_COST**2
        distances[gap.upper][levels[gap.lower] > 0] += WALL_COST**2
    nearest = (np.argmin(distances, axis=0) + 1).astype(np.uint8)
    return np.repeat(np.repeat(nearest, BLOCK_SIZE, axis=1)[:, : shape[1]], BLOCK_SIZE, axis=0)[: shape[0]]


def _gaps(frames: Sequence[SystemFrame]) -> list[_Gap]:
    """Pair each system with those that lie directly under some part of it."""
    top_lines = np.array([frame.top_line for frame in frames])
    gaps = []
    for upper, frame in enumerate(frames):
        lines = frame.to_system(top_lines)
        covered: list[tuple[float, float]] = []
        for lower in np.argsort(lines[..., 1].mean(1)).tolist():
            x, y = lines[lower].T
            left, right = max(0.0, x[0]), min(frame.system.length, x[-1])
            if (
                not frame.height + MIN_GAP < y.mean() < frame.height + MAX_GAP
                or right - left < MIN_SHARED_WIDTH
            ):
                continue
            if any(min(right, b) - max(left, a) > MAX_HIDDEN_WIDTH for a, b in covered):
                continue
            covered.append((left, right))
            first = math.floor(max(min(0.0, x[0]) - LEFT_OVERRUN, left - NAME_MARGIN))
            xs = (
                first
                + (np.arange(math.ceil(right + RIGHT_OVERRUN - first) * PATH_COLUMNS) + 0.5) / PATH_COLUMNS
            )
            gaps.append(_Gap(upper, lower, xs, np.maximum(np.interp(xs, x, y), frame.height + MIN_GAP), left))
    return gaps


def _straightened(ink: Array, frame: SystemFrame, gap: _Gap) -> Array:
    depth = math.ceil(min(gap.floor.max() - frame.height, 2 * MAX_GAP))
    area = (gap.left, frame.height, gap.left + len(gap.xs) / PATH_COLUMNS, frame.height + depth)
    return sample(ink, frame.lattice(area), CELLS_PER_SPACE, nearest=True)


def _marked(cells: Array, frame: SystemFrame, gap: _Gap, image: Grey) -> MarkedGap:
    def picture_of(area: Box, scale: float) -> Grey:
        left, top, right, bottom = area
        x, y = gap.left, frame.height
        return frame.mesh.straighten(image, (x + left, y + top, x + right, y + bottom), scale)

    floor = np.repeat((gap.floor - frame.height) * CELLS_PER_SPACE, CELLS_PER_SPACE // PATH_COLUMNS)
    # The player's own cut is not argued with.
    marks = find_gap_marks(cells, floor) if frame.system.cut_below is None else []
    return MarkedGap(frame.system, gap.left, marks, partial(read_marks, picture_of=picture_of))


def _cost(cells: Array, frame: SystemFrame, gap: _Gap, odds: dict[GapMark, float]) -> Array:
    cost = paper_cost(((cells == FREE) | (cells == JOINED)).view(np.uint8))
    for mark, value in odds.items():
        left, top, right, bottom = mark.area
        first, stop = int(left * PATH_COLUMNS), math.ceil(right * PATH_COLUMNS)
        rows = slice(round(top * PATH_ROWS), None) if value > 0 else slice(round(bottom * PATH_ROWS))
        wrong = cost[rows, first:stop]
        wrong += WRONG_SIDE_COST * abs(value) * max(1, MIN_MARK_COLUMNS / (stop - first))
    ys = frame.height + (np.arange(len(cost))[:, None] + 0.5) / PATH_ROWS
    if frame.system.cut_below is None:
        # A lone staff has its dynamics and words below it; a piano has them between its staves.
        middle = SINGLE_STAFF_LEVEL if len(frame.system.staves) == 1 else USUAL_LEVEL
        middle = FOUR_LINE_LEVEL if len(frame.system.staves[-1].lines) == 4 else middle
        cost = cost + LEVEL_PULL * (2 * ((ys - frame.height) / (gap.floor - frame.height) - middle)) ** 2
    else:
        wanted = np.clip(frame.system.cut_below, frame.height, gap.floor)
        cost = (
            cost
            + CUT_PULL * np.abs(ys - wanted)
            + CUT_LIMIT_PULL * np.maximum(0, np.abs(ys - wanted) - CUT_TOLERANCE) ** 2
        )
    return np.where(ys > gap.floor, WALL_COST, cost)
