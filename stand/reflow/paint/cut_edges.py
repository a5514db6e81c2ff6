"""Finish the edge of a scrap as an engraver would: no half of a symbol, no shadow of a bar line, no step.

The plan cuts along an upright. Here the cut is moved onto the bar line as it is printed, and each symbol that
it meets goes whole to one side. Both sides of a cut decide alike, so such ink shows exactly once.
"""

from typing import Literal

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.layout import Measure, Staff, System
from stand.reflow.paint.bar_line_strokes import bar_line_at, trace_bar_line
from stand.reflow.paint.strip_crop import Scrap

REACH = 4.0  # spaces on each side of a cut that are looked at
INK = 200
LINE_HALF = 0.2  # spaces from the middle of a staff line to paper that is clear of it
STUB = 1.6  # spaces; a piece that crosses a cut by more than this is cut
SLUR_STUB = 0.6  # less at a bar line, since a tie must show on both sides
OVERLAP = 0.1  # spaces that staff lines run on under their neighbour

Side = Literal[-1, 1]  # the left edge or the right


class _Window:
    """The pixels around a cut, turned so that those to keep lie at the right."""

    def __init__(self, scrap: Scrap, system: System, x: float, side: Side) -> None:
        left, top, right, bottom = scrap.area
        self.scale = len(scrap.grey) // (bottom - top)
        first, last = (round((min(max(x + d, left), right) - left) * self.scale) for d in (-REACH, REACH))
        self.grey = scrap.grey[:, first:last][:, ::-side]
        self.beyond = scrap.grey[:, :first] if side < 0 else scrap.grey[:, last:]
        self.xs = (left + (np.arange(first, last) + 0.5) / self.scale)[::-side]
        self.inward = (x - self.xs) * side  # of each column, from the planned cut
        self.ys = top + (np.arange(len(self.grey)) + 0.5) / self.scale
        self.staves: list[Staff] = [s for s in system.staves if top + 0.5 < s.top and s.bottom < bottom - 0.5]
        self.lines = np.array([s.top + k * s.space for s in self.staves for k in range(len(s.lines))])
        middles = np.floor((self.lines - top) * self.scale).astype(int)
        half = round(LINE_HALF * self.scale)
        self.line_rows = middles[:, None] + np.arange(-half, half + 1)


def finish_edge(scrap: Scrap, system: System, x: float, side: Side, length: float, *, joined: bool) -> float:
    """Whiten what lies beyond `x`. Return how many spaces the ink that is kept now overhangs it.

    The scrap is kept for `length` spaces from this edge. `joined` tells that the staves go on beyond it.
    """
    window = _Window(scrap, system, x, side)
    window.beyond[:] = 255
    near = (window.inward > 0) & (window.inward < length)
    if not near.any() or not window.staves:
        return 0.0
    grey, ground = _level(window, near)
    cut, stroke = np.zeros(len(grey)), np.zeros(grey.shape, bool)
    ink = grey < INK
    if measure := bar_line_at(system, x):
        cut, stroke, crossed = _follow(window, grey, measure, x, side)
        ink &= ~stroke | crossed[:, None]
    ends = side > 0 and x > system.length - 0.5
    mine, theirs = _share(window, ink, cut, bar_line=measure, ends=ends, side=side)
    inside = window.inward >= cut[:, None]
    if measure and side < 0 and x > measure.right + measure.bar_line_width / 2:
        # The blur of the bar line that stays behind.
        inked = cv2.dilate(ink.view(np.uint8), np.ones((3, 3), np.uint8)) > 0
        theirs |= (window.inward < cut[:, None] + 0.3) & ~inked
    grey = np.where(inside | mine, grey, np.uint8(255))
    grey = np.where(theirs & inside & ~stroke, ground[:, None], grey)
    if joined:
        bare = (window.inward > -OVERLAP) & (window.inward < max(0.0, cut.max()) + 0.3)
        grey[:, bare] = np.minimum(grey[:, bare], ground[:, None])
    window.grey[:] = grey
    return max(0.0, 0.1 - float(window.inward[grey.min(0) < 250].min(initial=0)))


def _level(window: _Window, near: Array) -> tuple[Grey, Grey]:
    """Bend the staff lines to meet the cut where they should. Return that, and a column of bare lines."""
    rows = window.line_rows
    samples = np.sort(window.grey[rows.ravel()][:, near], axis=1)
    ground = np.full(len(window.grey), 255, np.uint8)
    ground[rows.ravel()] = samples[:, int(0.65 * samples.shape[1])]
    depth = 255.0 - ground[rows]
    off = (depth * (window.ys[rows] - window.lines[:, None])).sum(1) / (depth.sum(1) + 1)
    # A beam that lies along a line says nothing of where the line is, or how heavy.
    hidden = depth.sum(1) > 1.7 * np.median(depth.sum(1)) + 1
    off[hidden] = np.median(off)
    ground[rows[hidden]] = 255 - np.median(depth, axis=0)
    shift = np.interp(window.ys, window.lines, off) * window.scale
    down = np.arange(len(shift))
    fading = np.clip((REACH - window.inward) / (REACH - 0.5), 0, 1)
    map_y = (down[:, None] + shift[:, None] * fading).astype(np.float32)
    map_x = cv2.repeat(np.arange(len(fading), dtype=np.float32)[None], len(down), 1)
    grey = cv2.remap(window.grey, map_x, map_y, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)
    return grey, np.interp(down + shift, down, ground).astype(np.uint8)


def _follow(window: _Window, grey: Grey, measure: Measure, x: float, side: Side) -> tuple[Array, ...]:
    """Return how far inward the cut is in each row, the bar line's pixels, and the rows that cross it."""
    left, right, cut = trace_bar_line(
        grey[:, ::-side], window.xs[::-side], window.ys, window.staves, measure, x, opening=side < 0
    )
    stroke = (window.xs > left[:, None] - 0.1) & (window.xs < right[:, None] + 0.1)
    # Off the staves, whatever runs into the bar line stays in one piece across it.
    beside = cv2.dilate(stroke.view(np.uint8), np.ones((1, 3), np.uint8)).view(bool) & ~stroke
    crossed = (beside & (grey < INK)).any(1)
    for staff in window.staves:
        crossed[(window.ys > staff.top - LINE_HALF) & (window.ys < staff.bottom + LINE_HALF)] = False
    outside = (window.ys < window.lines[0] - LINE_HALF) | (window.ys > window.lines[-1] + LINE_HALF)
    stroke[outside] = False
    return (x - cut) * side, stroke, crossed


def _share(
    window: _Window, ink: Array, cut: Array, *, bar_line: Measure | None, ends: bool, side: Side
) -> tuple[Array, Array]:
    """Return the pieces that stay whole on this side, and those that go whole to the other."""
    rows = window.line_rows
    ink[rows] &= (ink[rows[:, 0] - 1] | ink[rows[:, -1] + 1])[:, None]  # without the bare staff lines
    _, labels, stats, _ = cv2.connectedComponentsWithStats(ink.view(np.uint8))
    left, top, width, height, size = stats.T
    before = cut[np.clip(top + height // 2, 0, len(cut) - 1)] - window.inward[np.clip(left, 0, None)]
    after = width / window.scale - before
    stub = np.full(len(stats), STUB)
    if bar_line:
        slur = (size < 0.4 * window.scale * width) & (width > window.scale)
        # The hook of an ending's bracket may stand anywhere over a wide bar line.
        stub[slur] = SLUR_STUB + max(0.0, bar_line.bar_line_width - 0.4)
    # A dynamic astride a bar line is meant for the note after it.
    lean = np.where((stub == STUB) & (np.minimum(before, after) > 0.4) & bool(bar_line), 0.8 * side, 0)
    mine = (before + lean < after) & (before < stub)
    theirs = (after <= before + lean) & (after < stub)
    if bar_line:  # what is left of a bar line that wavers belongs to the measure it closes
        sliver = (width <= 0.25 * window.scale) & (np.maximum(before, after) < 0.35)
        mine, theirs = np.where(sliver, side > 0, mine), np.where(sliver, side < 0, theirs)
    if ends:  # nothing follows that could claim it
        mine, theirs = after > -1, np.zeros_like(theirs)
    owner = (mine + 2 * theirs).astype(np.uint8)
    owner[0] = 0
    owners = owner[labels]
    soft = np.ones((3, 3), np.uint8)
    kept, gone = (cv2.dilate((owners == k).view(np.uint8), soft).view(bool) for k in (1, 2))
    return kept & (owners != 2), gone & (owners != 1)
