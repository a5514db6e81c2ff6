"""Scores the boxes of symbols, and the removal of staff lines."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from benchmarks.judge.documents import Json
from benchmarks.judge.hit_counts import HitCounts
from benchmarks.judge.score_layout import Box, relative_box

FAMILIES = ("notehead", "rest", "accidental", "Clef")  # parts of SMuFL names
MIN_OVERLAP = 0.5  # intersection over union
INK_THRESHOLD = 128  # grey level


def score_staff_removal(page: Path, result: Path, symbols_only: Path, counts: HitCounts) -> None:
    """Score the pixels taken away against the pixels that belong to staff lines alone."""
    ink = _read_ink(page)
    kept = _read_ink(result) if result.exists() else ink
    removed, lines = ink & ~kept, ink & ~_read_ink(symbols_only)
    counts.add("removal", int((removed & lines).sum()), int(removed.sum()), int(lines.sum()))


def score_symbols(page: Json | None, truth: Json, counts: HitCounts) -> None:
    """Score noteheads, rests, accidentals and clefs. A hit has the right family and overlaps its label."""
    symbols = [(each["kind"], relative_box(each["box"], page)) for each in page["symbols"]] if page else []
    for family in FAMILIES:
        wanted = [box for kind, boxes in truth["symbols"].items() if family in kind for box in boxes]
        found = [box for kind, box in symbols if family in kind]
        unmatched = list(wanted)
        for box in found:
            match = next((other for other in unmatched if _overlap(box, other) >= MIN_OVERLAP), None)
            if match is not None:
                unmatched.remove(match)
        counts.add("symbols", len(wanted) - len(unmatched), len(found), len(wanted))


def _read_ink(path: Path) -> NDArray[np.bool_]:
    return np.asarray(Image.open(path).convert("L")) < INK_THRESHOLD


def _overlap(a: Box, b: Box) -> float:
    both = max(0, min(a[2], b[2]) - max(a[0], b[0])) * max(0, min(a[3], b[3]) - max(a[1], b[1]))
    return both / ((a[2] - a[0]) * (a[3] - a[1]) + (b[2] - b[0]) * (b[3] - b[1]) - both)
