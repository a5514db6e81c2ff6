"""Find what stands clear of the staves in a strip: words, dynamics, fingering, and the brace."""

import cv2
import numpy as np

from engine.arrays import Array
from engine.layout import Box, System
from engine.strips.model import CELLS

TALLEST = 3.6  # spaces: a forte is under it, a stem with its note is over
FAR = 9.0  # spaces from the staves, beyond which even large things are no notes
LETTER_GAP = 5  # cells
SPECK = 5  # cells
BRACE_REACH = 4.5  # spaces before the system


def find_marks(ink: Array, area: Box, system: System) -> tuple[Array, Array, Box]:
    """Return a map of the marks counted from 1, their areas, and the area of the brace.

    Specks too small to be dots are rubbed out of `ink`, so that no line is made taller for them.
    """
    count, labels, stats, _ = cv2.connectedComponentsWithStats(ink, connectivity=8)
    left, top, right, bottom = _areas(stats, area).T
    width, height = right - left, bottom - top
    foot = system.staves[-1].bottom
    away = np.maximum(-bottom, top - foot)
    on_staff = np.zeros(count, bool)
    for staff in system.staves:
        on_staff |= (bottom > staff.top - 0.1) & (top < staff.bottom + 0.1)
    in_margin = right < -0.4
    braces = on_staff & (height > 3.9) & (right > -BRACE_REACH) & (left < 0.5)
    braces[0] = False
    reach = max(-BRACE_REACH - 1, float(left[braces].min(initial=-0.25)))
    # The thin parts of a brace often break off.
    braces |= (left > reach - 0.7) & (right < 0.3) & (top > -1) & (bottom < foot + 1) & (reach < -0.6)
    reach = max(-BRACE_REACH - 1, float(left[braces].min(initial=-0.25)))

    places = np.flatnonzero(ink.view(bool))
    pieces = labels.ravel()[places]
    strokes = np.bincount(pieces, ink.ravel()[places - ink.shape[1]] == 0, count) / stats[:, 2]  # to a column
    weight = stats[:, 4] / stats[:, 2] / CELLS  # spaces of ink to a column
    # Slurs, hairpins, brackets and trills stretch with the music, and are cut where it is.
    drawn = ((width > 2) & (strokes < 1.2) & (weight < 0.65)) | ((width > 3 * height + 3) & (height < 1.3))
    drawn |= (width > 3.5) & (strokes < 2.1) & (weight < 0.6)
    free = (~on_staff | in_margin) & ~braces
    dots = free & (height < 0.7) & (width < 2.6) & (away < FAR + 3)
    capitals = (away > 4) & (height < 7) & (width < 6) & (weight > 0.35 * height)
    unread_staves = (strokes > 4) & (width > 12) & (away > 2)
    small = (height < TALLEST) | (away > FAR) | in_margin | capitals
    letters = free & ~dots & ((small & ~drawn) | (away > FAR + 5) | unread_staves)
    letters[0] = dots[0] = False

    words = np.zeros_like(ink)
    words.ravel()[places[letters[pieces]]] = 1
    total, grouped = cv2.connectedComponents(cv2.dilate(words, np.ones((1, LETTER_GAP), np.uint8)))
    word_of = np.zeros(count, int)
    word_of[pieces] = grouped.ravel()[places]
    word_of[~letters] = 0
    boxes = np.stack([left, top, right, bottom], axis=1)
    _attach(word_of, np.flatnonzero(dots), boxes, _bounds(boxes, word_of, total))

    marks = np.zeros(ink.shape, np.uint16)
    marks.ravel()[places] = word_of[pieces]
    ink.ravel()[places[((stats[:, 4] <= SPECK) & (word_of == 0))[pieces]]] = 0
    return marks, _bounds(boxes, word_of, total), _brace(ink & (marks == 0), area, reach, foot)


def _areas(stats: Array, area: Box) -> Array:
    boxes = np.concatenate([stats[:, :2], stats[:, :2] + stats[:, 2:4]], axis=1) / CELLS
    return np.asarray(boxes + area[:2] * 2)


def _bounds(boxes: Array, groups: Array, total: int) -> Array:
    """Return the box around each group but the first, which stands for none."""
    low, high = np.full((total, 2), np.inf), np.full((total, 2), -np.inf)
    np.minimum.at(low, groups, boxes[:, :2])
    np.maximum.at(high, groups, boxes[:, 2:])
    return np.concatenate([low, high], axis=1)[1:]


def _attach(word_of: Array, dots: Array, boxes: Array, words: Array) -> None:
    """Join full stops, accents and the dot of an i to their words."""
    if not len(words) or not len(dots):
        return
    own = boxes[dots, None]
    across = np.maximum(words[:, 0] - own[..., 2], own[..., 0] - words[:, 2]).clip(0)
    down = np.maximum(words[:, 1] - own[..., 3], own[..., 1] - words[:, 3]).clip(0)
    apart = np.maximum(across / 0.7, down / 0.55)
    near = apart.min(1) <= 1
    word_of[dots[near]] = apart.argmin(1)[near] + 1


def _brace(body: Array, area: Box, reach: float, foot: float) -> Box:
    first, last = (max(0, round((x - area[0]) * CELLS)) for x in (reach, 0.25))
    ys = area[1] + np.flatnonzero(body[:, first:last].any(1)) / CELLS
    ys = ys[(ys > -2.5) & (ys < foot + 2.5)]
    return reach - 0.125, float(ys.min(initial=0)) - 0.25, 0.25, float(ys.max(initial=foot)) + 0.375
