"""Correct the steps of notes on ledger lines, which engravers ruled by eye and mostly too far apart."""

import numpy as np

from engine.arrays import Array
from engine.recognise.detection import LEDGER_STEP, TOP_LINE_STEP, Detection

# Lengths are in staff spaces.
HALF_STAFF = 2
SPACINGS = np.arange(0.9, 1.45, 0.02)  # tried from one ledger line to the next
FIRST_GAPS = np.arange(0.9, 1.35, 0.04)  # tried from the staff to the first
USUAL_SPACING = 1.03
SPACING_DEVIATION = 0.15  # of the spacing from the usual, and of the first gap from the spacing
HEAD_DEVIATION = 0.13  # of a notehead from its place
MIN_DISTANCE = 0.7  # from the staff, for a notehead to count in the fit
OUTLIER_LIKELIHOOD = 0.05  # where a notehead exactly in its place has 1


def correct_ledger_steps(staves: list[list[Detection]]) -> None:
    """Fit one ledger-line spacing to a page's noteheads, and count their steps by it.

    Each y is from its staff's top line. The network tells well whether a head is on a line, so a step moves
    only by twos.
    """
    heads = [d for staff in staves for d in staff if d.family == "notehead" and abs(d.step) >= LEDGER_STEP]
    if not heads:
        return
    beyond = np.array([abs(head.y - HALF_STAFF) - HALF_STAFF for head in heads])
    odd = np.array([head.step % 2 for head in heads])
    weights = np.array([head.score for head in heads]) * (beyond > MIN_DISTANCE)
    spacing, first = (grid.reshape(-1, 1) for grid in np.meshgrid(SPACINGS, FIRST_GAPS))
    lines, errors = _nearest(beyond, odd, spacing, first)
    fit = np.log(np.exp(-0.5 * (errors / HEAD_DEVIATION) ** 2) + OUTLIER_LIKELIHOOD) @ weights
    spacing_cost = ((spacing[:, 0] - USUAL_SPACING) / SPACING_DEVIATION) ** 2
    first_cost = ((first - spacing)[:, 0] / SPACING_DEVIATION) ** 2
    best = int((fit - spacing_cost - first_cost).argmax())
    for head, count in zip(heads, lines[best].tolist(), strict=True):
        head.step = round(TOP_LINE_STEP + 2 * count) * (1 if head.step > 0 else -1)


def _nearest(beyond: Array, odd: Array, spacing: Array, first: Array) -> tuple[Array, Array]:
    """Return the count of ledger lines to each head, a half more in a space, and how far it is off."""
    exact = (beyond - first) / spacing + 1
    lines = np.maximum(np.round(exact - odd / 2), 1 - odd) + odd / 2
    return lines, (exact - lines) * spacing
