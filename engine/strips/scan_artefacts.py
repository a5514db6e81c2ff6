"""Tell print from what else a scanner or a camera sees. Lengths are staff spaces."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Array, Grey
from engine.strips.components import Pieces
from engine.strips.system_frame import Frame

SPECK = 0.45  # the size of a dot
PALE = 140  # print is darker than this somewhere
PENCIL_REACH = 6.0  # from the staves, within which even pale marks may be the player's own


def find_strays(pieces: Pieces, grey: Grey, frames: Sequence[Frame], space: float) -> Array:
    """Tell which pieces are borders, table edges, shadows, slivers of the next page, or dust."""
    boxes = pieces.boxes / space
    left, top, right, bottom = boxes.T
    width, height, filled = right - left, bottom - top, pieces.sizes / space**2
    page_height, page_width = grey.shape[0] / space, grey.shape[1] / space
    middles = (left + right) * space / 2, (top + bottom) * space / 2
    across, down = np.array([frame.outside(*middles) for frame in frames]).swapaxes(0, 1)
    away = np.hypot(across, down).min(0)
    beside = across.min(0) > 2
    edge = np.minimum.reduce([left, top, page_width - right, page_height - bottom])

    longest, pale = np.maximum(width, height), pieces.least(pieces.under(grey)) > PALE

    at_edge = (edge < 0.4) & (
        beside | (filled > 25) | ((away > 6) & (pale | (longest > 6) | (np.minimum(width, height) < 0.3)))
    )
    # The edge of the paper, or a ruled frame: long, and one stroke thick however it is tilted.
    stroke = filled < 0.9 * (width + height)
    # A blurred word is one long piece too, but its rows are cut up into letters.
    lettered = np.bincount(pieces.piece, minlength=pieces.count) > 5 * height * space
    lettered &= (height > 0.9) & (height < 5) & (width < 30)
    rule = stroke & (height > 30) & (away > 3.5)
    rule |= stroke & ~lettered & (longest > 12) & (away > 9) & (edge < 12)
    border = (width > 0.7 * page_width) & (height > 0.7 * page_height)
    shadow = (filled > 40) & (filled > 0.5 * width * height) & (away > 4)
    stray = at_edge | rule | border | shadow | _unused_staves(boxes, (width > 40) & (filled < 0.35 * width))

    alone = _alone(boxes, ~stray & ~pale & (longest > 2 * SPECK) & (height < 12))
    dust = ((longest < 2 * SPECK) & (away > 10)) | ((longest < 0.6 * SPECK) & (away > 2))
    smudge = pale & (away > PENCIL_REACH)
    return np.asarray(stray | (alone & (dust | smudge)))


def _unused_staves(boxes: Array, lines: Array) -> Array:
    """Tell the long thin `lines` that come in sets, as the empty staves of manuscript paper do."""
    left, top, _, _ = boxes[lines].T
    found = lines.copy()
    found[lines] = ((np.abs(left - left[:, None]) < 1.5) & (np.abs(top - top[:, None]) < 4.5)).sum(1) >= 4
    return found


def _alone(boxes: Array, company: Array) -> Array:
    """Tell which pieces lie near none of the `company`."""
    whole = boxes.astype(int)
    near = np.zeros((whole[:, 3].max() + 2, whole[:, 2].max() + 2), bool)
    for left, top, right, bottom in whole[company].tolist():
        near[max(0, top - 2) : bottom + 2, max(0, left - 2) : right + 3] = True
    return np.asarray(~near[(whole[:, 1] + whole[:, 3]) // 2, (whole[:, 0] + whole[:, 2]) // 2])
