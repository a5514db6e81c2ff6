"""Find what stands clear of the staves in a strip: words, dynamics, fingering, and the brace."""

import numpy as np

from engine.arrays import Array
from engine.layout import Box, System
from engine.strips.components import Pieces
from engine.strips.model import CELLS, label

TALLEST = 3.6  # spaces: a forte is under it, a stem with its note is over
FAR = 9.0  # spaces from the staves, beyond which even large things are no notes
LETTER_GAP = 5  # cells
SPECK = 5  # cells
BRACE_REACH = 4.5  # spaces before the system


def find_marks(ink: Array, area: Box, system: System) -> tuple[Array, Array, Box]:
    """Return a picture of the marks by their `label`, their areas, and the area of the brace.

    Specks too small to be dots are rubbed out of `ink`, so that no line is made taller for them.
    """
    pieces = Pieces(ink)
    count, boxes = pieces.count, pieces.boxes / CELLS + area[:2] * 2
    left, top, right, bottom = boxes.T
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

    columns = np.maximum(1, width * CELLS)
    upper_edges = np.flatnonzero(ink[1:] > ink[:-1]) + ink.shape[1]
    strokes = np.bincount(pieces.labels.ravel()[upper_edges], minlength=count) / columns  # to a column
    weight = pieces.sizes / columns / CELLS  # spaces of ink to a column
    # Slurs, hairpins, brackets and trills stretch with the music, and are cut where it is.
    drawn = ((width > 2) & (strokes < 1.2) & (weight < 0.65)) | ((width > 3 * height + 3) & (height < 1.3))
    drawn |= (width > 3.5) & (strokes < 2.1) & (weight < 0.6)
    free = (~on_staff | in_margin) & ~braces
    dots = free & (height < 0.7) & (width < 2.6) & (away < FAR + 3)
    title_dots = free & ~dots & (np.maximum(height, width) < 1.1) & (away > 4) & (weight > 0.6 * height)
    dots |= title_dots
    capitals = (away > 4) & (height < 7) & (width < 6) & (weight > 0.35 * height)
    unread_staves = (strokes > 4) & (width > 12) & (away > 2)
    small = (height < TALLEST) | (away > FAR) | in_margin | capitals
    letters = free & ~dots & ((small & ~drawn) | (away > FAR + 5) | unread_staves)
    letters[0] = dots[0] = False

    word_of, total = _group(pieces, letters)
    _attach(word_of, np.flatnonzero(dots), boxes, _bounds(boxes, word_of, total), away > 4)
    # A dot left among the notes so far out would pass for their top.
    lone = np.flatnonzero((word_of == 0) & (title_dots | (dots & (away > FAR - 2))) & (pieces.sizes > SPECK))
    word_of[lone] = total + np.arange(len(lone))
    total += len(lone)
    labels = np.array([0, *map(label, range(total - 1))], np.uint8)
    marks = pieces.paint(labels[word_of][pieces.piece])
    ink[:] = pieces.paint(((pieces.sizes > SPECK) | (word_of > 0))[pieces.piece].view(np.uint8))
    return marks, _bounds(boxes, word_of, total), _brace(ink, marks, area, reach, foot)


def _group(pieces: Pieces, letters: Array) -> tuple[Array, int]:
    """Return the word of each piece, counted from 1, and one more than the number of words."""
    runs = np.flatnonzero(letters[pieces.piece])
    one, two = runs[:-1], runs[1:]
    close = pieces.starts[two] - pieces.starts[one] - pieces.lengths[one] <= LETTER_GAP
    close &= (pieces.rows[one] == pieces.rows[two]) & (pieces.piece[one] != pieces.piece[two])
    one, two = pieces.piece[one[close]], pieces.piece[two[close]]
    word_of = np.arange(pieces.count) * letters
    while (word_of[one] != word_of[two]).any():
        least = np.minimum(word_of[one], word_of[two])
        np.minimum.at(word_of, one, least)
        np.minimum.at(word_of, two, least)
    names, word_of = np.unique(word_of, return_inverse=True)
    return word_of, len(names)


def _bounds(boxes: Array, groups: Array, total: int) -> Array:
    """Return the box around each group but the first, which stands for none."""
    low, high = np.full((total, 2), np.inf), np.full((total, 2), -np.inf)
    np.minimum.at(low, groups, boxes[:, :2])
    np.maximum.at(high, groups, boxes[:, 2:])
    return np.concatenate([low, high], axis=1)[1:]


def _attach(word_of: Array, dots: Array, boxes: Array, words: Array, far: Array) -> None:
    """Join full stops, accents and the dot of an i to their words."""
    if not len(words) or not len(dots):
        return
    own = boxes[dots, None]
    across = np.maximum(words[:, 0] - own[..., 2], own[..., 0] - words[:, 2]).clip(0)
    down = np.maximum(words[:, 1] - own[..., 3], own[..., 1] - words[:, 3]).clip(0)
    gap = np.where(far[dots, None], np.clip(0.5 * (words[:, 3] - words[:, 1]), 0.55, 1.3), 0.55)
    apart = np.maximum(across / 0.7, down / gap)
    near = apart.min(1) <= 1
    word_of[dots[near]] = apart.argmin(1)[near] + 1


def _brace(ink: Array, marks: Array, area: Box, reach: float, foot: float) -> Box:
    first, last = (max(0, round((x - area[0]) * CELLS)) for x in (reach, 0.25))
    ys = area[1] + np.flatnonzero((ink[:, first:last] > marks[:, first:last]).any(1)) / CELLS
    ys = ys[(ys > -2.5) & (ys < foot + 2.5)]
    return reach - 0.125, float(ys.min(initial=0)) - 0.25, 0.25, float(ys.max(initial=foot)) + 0.375
