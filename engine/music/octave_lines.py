"""Joins the fragments of octave lines (8va, 8vb), and tells which chords they transpose."""

from collections.abc import Sequence

from msgspec.structs import replace

from engine.music.costs import LIKELY
from engine.music.events import centre_y
from engine.music.model import Chord
from engine.symbols import Symbol

# In staff spaces.
MAX_FRAGMENT_GAP = 6.5
MAX_HEIGHT_DIFFERENCE = 0.8  # between fragments of one line
START_MARGIN = 1.0  # before a line, within which it applies to a chord
END_MARGIN = 0.5  # and after it


def octave_lines(symbols: Sequence[Symbol]) -> list[Symbol]:
    """Return a system's octave lines, each whole and on one staff.

    The network sees a line in fragments, and from both of the staves that it lies between.
    """
    lines: list[Symbol] = []
    for fragment in sorted((s for s in symbols if s.kind == "octaveLine"), key=lambda s: s.area[0]):
        for index, line in enumerate(lines):
            if line.staff == fragment.staff and _meet(line, fragment, MAX_FRAGMENT_GAP):
                area = (*line.area[:2], max(line.area[2], fragment.area[2]), line.area[3])
                lines[index] = replace(line, area=area, score=max(line.score, fragment.score))
                break
        else:
            lines.append(fragment)
    lines = [line for line in lines if line.score > LIKELY]
    return [line for line in lines if not any(_meet(line, o, 0) and o.score > line.score for o in lines)]


def octave_shift(chord: Chord, lines: Sequence[Symbol]) -> int:
    """Return the white keys by which a chord is moved."""
    for line in lines:
        if line.staff == chord.staff and line.area[0] - START_MARGIN <= chord.x <= line.area[2] + END_MARGIN:
            return 7 if line.step > 0 else -7
    return 0


def _meet(a: Symbol, b: Symbol, gap: float) -> bool:
    apart = max(a.area[0], b.area[0]) - min(a.area[2], b.area[2])
    return apart < gap and abs(centre_y(a) - centre_y(b)) < MAX_HEIGHT_DIFFERENCE
