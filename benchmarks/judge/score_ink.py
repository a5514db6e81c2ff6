"""Scores whether each chord symbol, word and dynamic is shown with its own system.

The same music is engraved twice: crowded, and with the systems far apart, where no mark can be mistaken.
Shown one system a screen, both must have the same ink above and below the staves.
"""

from pathlib import Path

import numpy as np
from PIL import Image

from benchmarks.judge.hit_counts import HitCounts

ONE_SYSTEM_A_SCREEN = (
    *("--screen", "2400x2000", "--staff-size", "48"),
    *("--source-breaks", "--lines-per-screen", "1", "--repeats", "as-written"),
)
INK_TOLERANCE = 0.5  # square staff spaces, about one letter
RELATIVE_TOLERANCE = 0.08  # of a side's ink, for differences in sampling
MIN_MARGIN_INK = 2 * INK_TOLERANCE  # of a spaced system; with none, dropping every mark would pass
MIN_DARKNESS = 0.25  # of a pixel that counts as ink, from 0 to 1
MIN_LINE_COVER = 0.8  # the share of inked columns that a staff line's row crosses
MAX_ROW_STEP = 2  # pixels between rows of one staff line
# Ink counts more and more with its distance, so that a pixel's shift moves no notehead across an edge.
RAMP_START = 0.5  # staff spaces from the outer line
RAMP_LENGTH = 2  # staff spaces


def score_ink(crowded: Path, spaced: Path, systems: int, counts: HitCounts) -> None:
    found, wanted = (
        [_margin_ink(screen) for screen in sorted(folder.glob("*.png"))] for folder in (crowded, spaced)
    )
    for k in range(systems):
        counts.check("lines", len(found) == len(wanted) == systems and _same_ink(found[k], wanted[k]))


def _same_ink(found: list[float], wanted: list[float]) -> bool:
    close = all(
        abs(a - b) <= INK_TOLERANCE + RELATIVE_TOLERANCE * b for a, b in zip(found, wanted, strict=True)
    )
    return close and sum(wanted) > MIN_MARGIN_INK


def _margin_ink(screen: Path) -> list[float]:
    """Return the ink above the top staff line and below the bottom one, in square staff spaces."""
    darkness = 1 - np.asarray(Image.open(screen).convert("L")) / 255
    ink = darkness > MIN_DARKNESS
    line_rows = np.flatnonzero(ink.sum(axis=1) >= MIN_LINE_COVER * ink.any(axis=0).sum())
    line_tops = line_rows[np.diff(line_rows, prepend=-np.inf) > MAX_ROW_STEP]
    if len(line_tops) < 5:
        return [0.0, 0.0]
    space = (line_tops[4] - line_tops[0]) / 4
    y = np.arange(len(darkness))
    distances = ((line_tops[0] - y) / space, (y - line_rows[-1]) / space)
    return [
        float(darkness.sum(axis=1) @ np.clip((distance - RAMP_START) / RAMP_LENGTH, 0, 1)) / space**2
        for distance in distances
    ]
