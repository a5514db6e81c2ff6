"""Octave lines, which the network sees in pieces and from both of the staves that they lie between."""

from collections.abc import Sequence

from msgspec.structs import replace

from engine.music.events import height
from engine.music.model import Chord
from engine.symbols import Symbol

WIDEST_BREAK = 6.5  # staff spaces
LEVEL = 0.8


def octave_lines(symbols: Sequence[Symbol]) -> list[Symbol]:
    """Return a system's octave lines, each whole and on one staff."""
    lines: list[Symbol] = []
    for piece in sorted((s for s in symbols if s.kind == "octaveLine"), key=lambda s: s.area[0]):
        for index, line in enumerate(lines):
            if line.staff == piece.staff and _meet(line, piece, WIDEST_BREAK):
                area = (*line.area[:2], max(line.area[2], piece.area[2]), line.area[3])
                lines[index] = replace(line, area=area, score=max(line.score, piece.score))
                break
        else:
            lines.append(piece)
    lines = [line for line in lines if line.score > 0.5]
    return [line for line in lines if not any(_meet(line, o, 0) and o.score > line.score for o in lines)]


def octave_shift(chord: Chord, lines: Sequence[Symbol]) -> int:
    """Return the white keys by which a chord is moved."""
    for line in lines:
        if line.staff == chord.staff and line.area[0] - 1.0 <= chord.x <= line.area[2] + 0.5:
            return 7 if line.step > 0 else -7
    return 0


def _meet(a: Symbol, b: Symbol, gap: float) -> bool:
    apart = max(a.area[0], b.area[0]) - min(a.area[2], b.area[2])
    return apart < gap and abs(height(a) - height(b)) < LEVEL
