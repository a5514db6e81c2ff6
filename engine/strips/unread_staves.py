"""Finds staves in the ink itself, without a network, as a check on those that recognition found."""

from dataclasses import dataclass

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.layout import Box
from engine.strips.components import RunComponents

# Lengths are in the staff spaces of the page's systems.
RIDGE_HALF_WIDTH = 0.33  # from the middle of a staff line to paper
MIN_RIDGE_DEPTH = 20  # grey levels
MIN_LINE_PIECE = 2.0
MIN_SPACING, MAX_SPACING = 0.6, 1.7  # from line to line
SPACING_STEP = 0.5  # pixels
MIN_LINES, MAX_LINES = 4, 6
MAX_BREAK = 9  # along a staff, where notes hide its lines
MIN_LENGTH = 14
MIN_VISIBLE_SHARE = 0.25  # of its length, in which four lines show

# What stands on a staff.
NOTE_INK = 200  # grey level
MIN_NOTE_HEIGHT = 0.6
MIN_WRITTEN_SHARE = 0.04  # of its length; with less it is empty

# A staff of one line is known by its notes.
MIN_SINGLE_LINE_LENGTH = 40
MIN_SINGLE_LINE_SHARE = 0.5  # of its length, in which the line shows
SINGLE_LINE_REACH = 2  # above and below the line
MIN_STEM_LENGTH = 2.6
MIN_STEMS = 8  # that reach the line


@dataclass
class UnreadStaff:
    """A staff with something written on it. Lengths are staff spaces on the level page."""

    box: Box
    spacing: float  # from line to line
    single: bool = False  # it has one line, and is taken to be of full size


def find_unread_staves(grey: Grey, known: Array, joined: Array, space: float) -> list[UnreadStaff]:
    """Return the staves of a level page that lie outside the mask `known`. `space` is in pixels.

    Ink that is `joined` to a known staff is never taken for a single line: long beams look much the same.
    """
    half = max(1, round(RIDGE_HALF_WIDTH * space))
    paper = np.minimum(_raised(grey, half), _raised(grey, -half))
    ridges = ((cv2.subtract(paper, grey) > MIN_RIDGE_DEPTH) & (known == 0)).view(np.uint8)
    lines = cv2.morphologyEx(
        ridges, cv2.MORPH_OPEN, np.ones((1, round(MIN_LINE_PIECE * space) | 1), np.uint8)
    )
    lines = cv2.dilate(lines, np.ones((2, 1), np.uint8))
    notes = cv2.erode(
        (grey < NOTE_INK).view(np.uint8), np.ones((round(MIN_NOTE_HEIGHT * space), 1), np.uint8)
    )
    staves = _ruled_staves(lines, space)
    for left, top, right, bottom in (_pixels(staff.box, space) for staff in staves):
        lines[max(0, top - half) : bottom + half, left:right] = 0
    lines[joined] = 0
    staves += _single_lines(lines, grey, space)
    return [
        staff
        for staff in staves
        for left, top, right, bottom in [_pixels(staff.box, space)]
        if notes[top:bottom, left:right].any(0).mean() > MIN_WRITTEN_SHARE
    ]


def _raised(picture: Array, rows: int) -> Array:
    return np.roll(picture, -rows, axis=0)


def _pixels(box: Box, space: float) -> list[int]:
    return [max(0, round(edge * space)) for edge in box]


def _long_pieces(mask: Array, length: float, space: float) -> tuple[Array, list[list[int]]]:
    """Bridge the breaks in a mask of lines. Return its labels, and each long piece's label and rectangle."""
    bridge = np.ones((1, round(MAX_BREAK * space) | 1), np.uint8)
    bridged = cv2.morphologyEx(mask, cv2.MORPH_CLOSE, bridge, borderValue=(0,))
    pieces = RunComponents(bridged)
    return pieces.labels, [
        [k, left, top, right - left, bottom - top]
        for k, (left, top, right, bottom) in enumerate(pieces.boxes.tolist())
        if k and right - left > length * space
    ]


def _ruled_staves(lines: Array, space: float) -> list[UnreadStaff]:
    step = round(space)  # columns between probes
    probes = np.ascontiguousarray(lines[:, ::step])
    spacings = np.arange(MIN_SPACING * space, MAX_SPACING * space, SPACING_STEP)
    # For each spacing, where a line has three more under it and paper under itself.
    combs = np.array(
        [
            np.bitwise_and.reduce([_raised(probes, round(k * spacing)) for k in range(MIN_LINES)])
            > _raised(probes, round(spacing / 2))
            for spacing in spacings
        ]
    )
    tops = cv2.dilate(np.asarray(combs.any(0), np.uint8), np.ones((round(MAX_SPACING * space), 1), np.uint8))
    found = []
    for _, x, y, width, height in _long_pieces(tops, MIN_LENGTH, space / step)[1]:
        own = combs[:, y : y + height, x : x + width]
        best = int(own.sum((1, 2)).argmax())
        rows, spacing = np.flatnonzero(own[best].any(1)), float(spacings[best])
        if own[best].any(0).mean() < MIN_VISIBLE_SHARE:
            continue
        top, bottom = y + int(rows[0]), y + int(rows[-1]) + (MIN_LINES - 1) * spacing
        band = probes[top : round(bottom) + 1, x : x + width].view(np.int8)
        crossed = np.median((np.diff(band, axis=0, prepend=0) > 0).sum(0)[own[best].any(0)])
        if crossed <= MAX_LINES:  # more are the hatching of a picture
            box = (max(0, x - 1) * step / space, top / space, (x + width) * step / space, bottom / space)
            found.append(UnreadStaff(box, spacing / space))
    return found


def _single_lines(lines: Array, grey: Grey, space: float) -> list[UnreadStaff]:
    labels, pieces = _long_pieces(lines, MIN_SINGLE_LINE_LENGTH, space)
    found = []
    reach, stem = round(SINGLE_LINE_REACH * space), round(MIN_STEM_LENGTH * space)
    for label, x, y, width, height in pieces:
        line = (labels[y : y + height, x : x + width] == label) & (lines[y : y + height, x : x + width] > 0)
        top = max(0, y - stem)
        ink = (grey[top : y + height + stem, x : x + width] < 255 - 2 * MIN_RIDGE_DEPTH).view(np.uint8)
        stems = cv2.morphologyEx(ink, cv2.MORPH_OPEN, np.ones((stem | 1, 1), np.uint8), borderValue=(0,))
        reaching = (stems[y - top : y - top + height] & line).any(0)
        if line.any(0).mean() > MIN_SINGLE_LINE_SHARE and np.diff(reaching).sum() >= 2 * MIN_STEMS:
            box = (x / space, (y - reach) / space, (x + width) / space, (y + height + reach) / space)
            found.append(UnreadStaff(box, 1.0, single=True))
    return found
