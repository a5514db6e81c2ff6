"""Finds the ink that a scanner or a camera added to the print: borders, shadows and dust."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Array, Grey
from engine.strips.components import RunComponents
from engine.strips.system_frame import SystemFrame

# Lengths are in staff spaces, and areas in square spaces. A distance is from the nearest system.
DOT_SIZE = 0.45
PALE_THRESHOLD = 140  # grey level; print is darker than this somewhere

# What touches the edge of the image.
EDGE_TOLERANCE = 0.4
MIN_SIDE_DISTANCE = 2  # left or right of every system
MAX_EDGE_PRINT_AREA = 25
MIN_EDGE_DISTANCE = 6  # beyond which pale, long and thin things at the edge are artefacts
MAX_EDGE_PRINT_LENGTH = 6
MIN_EDGE_PRINT_THICKNESS = 0.3

# Ruled lines and the edge of the paper.
MAX_RULE_THICKNESS = 0.9
MIN_UPRIGHT_RULE_HEIGHT = 30
MIN_UPRIGHT_RULE_DISTANCE = 3.5
MIN_RULE_LENGTH = 12
MIN_RULE_DISTANCE = 9
MAX_RULE_INSET = 12  # from the edge of the image
MIN_WORD_RUNS = 5  # of ink in an average row of a blurred word, which is no rule
MIN_WORD_HEIGHT = 0.9
MAX_WORD_HEIGHT = 5
MAX_WORD_WIDTH = 30

# Borders and shadows.
MIN_BORDER_SHARE = 0.7  # of the image's width and height
MIN_SHADOW_AREA = 40
MIN_SHADOW_FILL = 0.5  # share of its box
MIN_SHADOW_DISTANCE = 4

# The lines of empty staves.
MIN_STAFF_LINE_WIDTH = 40
MAX_STAFF_LINE_THICKNESS = 0.35
MAX_STAFF_LINE_OFFSET = 1.5  # between their left ends
MAX_STAFF_HEIGHT = 4.5
MIN_STAFF_LINES = 4

# Dust and smudges, which are dropped only where no print is near.
MAX_DUST_SIZE = 2 * DOT_SIZE
MIN_DUST_DISTANCE = 10
MAX_FINE_DUST_SIZE = 0.6 * DOT_SIZE
MIN_FINE_DUST_DISTANCE = 2
MIN_SMUDGE_DISTANCE = 6.0  # nearer than this, even pale marks may be the player's pencil
MAX_PRINT_HEIGHT = 12
PRINT_REACH = 2  # whole spaces around print that count as near


def find_artefacts(
    components: RunComponents, grey: Grey, frames: Sequence[SystemFrame], space: float
) -> Array:
    """Tell which components are borders, table edges, shadows, slivers of the next page, or dust."""
    boxes = components.boxes / space
    left, top, right, bottom = boxes.T
    width, height, area = right - left, bottom - top, components.sizes / space**2
    page_height, page_width = grey.shape[0] / space, grey.shape[1] / space
    middles = (left + right) * space / 2, (top + bottom) * space / 2
    across, down = np.array([frame.outside(*middles) for frame in frames]).swapaxes(0, 1)
    distance = np.hypot(across, down).min(0)
    beside = across.min(0) > MIN_SIDE_DISTANCE
    edge = np.minimum.reduce([left, top, page_width - right, page_height - bottom])

    longest, pale = np.maximum(width, height), components.least(components.under(grey)) > PALE_THRESHOLD

    at_edge = (edge < EDGE_TOLERANCE) & (
        beside
        | (area > MAX_EDGE_PRINT_AREA)
        | (
            (distance > MIN_EDGE_DISTANCE)
            & (
                pale
                | (longest > MAX_EDGE_PRINT_LENGTH)
                | (np.minimum(width, height) < MIN_EDGE_PRINT_THICKNESS)
            )
        )
    )
    # The edge of the paper, or a ruled frame: long, and one stroke thick however it is tilted.
    stroke = area < MAX_RULE_THICKNESS * (width + height)
    # A blurred word is one long component too, but its rows are cut up into letters.
    lettered = np.bincount(components.component, minlength=components.count) > MIN_WORD_RUNS * height * space
    lettered &= (height > MIN_WORD_HEIGHT) & (height < MAX_WORD_HEIGHT) & (width < MAX_WORD_WIDTH)
    rule = stroke & (height > MIN_UPRIGHT_RULE_HEIGHT) & (distance > MIN_UPRIGHT_RULE_DISTANCE)
    rule |= (
        stroke
        & ~lettered
        & (longest > MIN_RULE_LENGTH)
        & (distance > MIN_RULE_DISTANCE)
        & (edge < MAX_RULE_INSET)
    )
    border = (width > MIN_BORDER_SHARE * page_width) & (height > MIN_BORDER_SHARE * page_height)
    shadow = (
        (area > MIN_SHADOW_AREA)
        & (area > MIN_SHADOW_FILL * width * height)
        & (distance > MIN_SHADOW_DISTANCE)
    )
    artefact = (
        at_edge
        | rule
        | border
        | shadow
        | _unused_staves(boxes, (width > MIN_STAFF_LINE_WIDTH) & (area < MAX_STAFF_LINE_THICKNESS * width))
    )

    alone = _alone(boxes, ~artefact & ~pale & (longest > MAX_DUST_SIZE) & (height < MAX_PRINT_HEIGHT))
    dust = ((longest < MAX_DUST_SIZE) & (distance > MIN_DUST_DISTANCE)) | (
        (longest < MAX_FINE_DUST_SIZE) & (distance > MIN_FINE_DUST_DISTANCE)
    )
    smudge = pale & (distance > MIN_SMUDGE_DISTANCE)
    return np.asarray(artefact | (alone & (dust | smudge)))


def _unused_staves(boxes: Array, lines: Array) -> Array:
    """Tell the long thin `lines` that come in sets, as the empty staves of manuscript paper do."""
    left, top, _, _ = boxes[lines].T
    found = lines.copy()
    aligned = np.abs(left - left[:, None]) < MAX_STAFF_LINE_OFFSET
    near = np.abs(top - top[:, None]) < MAX_STAFF_HEIGHT
    found[lines] = (aligned & near).sum(1) >= MIN_STAFF_LINES
    return found


def _alone(boxes: Array, printed: Array) -> Array:
    """Tell which components lie near none of those that are `printed`."""
    whole = boxes.astype(int)
    near = np.zeros((whole[:, 3].max() + 2, whole[:, 2].max() + 2), bool)
    for left, top, right, bottom in whole[printed].tolist():
        near[
            max(0, top - PRINT_REACH) : bottom + PRINT_REACH,
            max(0, left - PRINT_REACH) : right + PRINT_REACH + 1,
        ] = True
    return np.asarray(~near[(whole[:, 1] + whole[:, 3]) // 2, (whole[:, 0] + whole[:, 2]) // 2])
