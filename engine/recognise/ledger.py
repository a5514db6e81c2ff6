"""Engravers ruled ledger lines by eye, mostly too far apart. Measure how far, and count the steps anew."""

import numpy as np

from engine.arrays import Array
from engine.recognise.spotting import Spot

PITCHES = np.arange(0.9, 1.45, 0.02)  # from one ledger line to the next, in spaces
FIRSTS = np.arange(0.9, 1.35, 0.04)  # from the staff to the first
SCATTER = 0.13  # spaces by which a notehead misses its place


def count_ledger_lines(staves: list[list[Spot]]) -> None:
    """Correct the steps of a page's noteheads on ledger lines. Each y is from its staff's top line.

    The network tells well whether a head is on a line, so a step moves only by twos.
    """
    heads = [s for spots in staves for s in spots if s.family == "notehead" and abs(s.step) > 5]
    if not heads:
        return
    beyond = np.array([abs(head.y - 2) - 2 for head in heads])
    odd = np.array([head.step % 2 for head in heads])
    weights = np.array([head.score for head in heads]) * (beyond > 0.7)
    pitch, first = (grid.reshape(-1, 1) for grid in np.meshgrid(PITCHES, FIRSTS))
    lines, misses = _nearest(beyond, odd, pitch, first)
    fit = np.log(np.exp(-0.5 * (misses / SCATTER) ** 2) + 0.05) @ weights
    best = int((fit - ((pitch[:, 0] - 1.03) / 0.15) ** 2 - ((first - pitch)[:, 0] / 0.15) ** 2).argmax())
    for head, count in zip(heads, lines[best].tolist(), strict=True):
        head.step = round(4 + 2 * count) * (1 if head.step > 0 else -1)


def _nearest(beyond: Array, odd: Array, pitch: Array, first: Array) -> tuple[Array, Array]:
    """Return the count of ledger lines to each head, a half more in a space, and how far it is off."""
    exact = (beyond - first) / pitch + 1
    lines = np.maximum(np.round(exact - odd / 2), 1 - odd) + odd / 2
    return lines, (exact - lines) * pitch
