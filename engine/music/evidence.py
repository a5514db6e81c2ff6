"""Pool what the network says of a note with the marks that it saw around it.

The two are found apart and fail apart: a note's own odds miss a sharp, dot or tuplet number that stands
far off, and a mark cannot tell whose it is.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from msgspec.structs import replace

from engine.layout import Box, Sign
from engine.music.accidentals import match_accidentals, pooled_accidental
from engine.music.events import CERTAIN, columns, height, odds_of
from engine.symbols import Symbol

DOT_REACH = 2.4  # staff spaces
NUMBER = 0.4  # the most that a tuplet's number proves: it may be a fingering
OPENS_AT = {"tuplet3": {0: 0.3, 1: 1.0, 2: 0.3}, "tuplet6": {2: 1.0, 3: 1.0}}  # chords before the number
ONE_VOICE = 0.35  # the chance that the dot of a shared notehead is the other voice's
TREMOLO = 0.8
INSIDE_SIGN = 0.15  # the odds on a note that lies within a clef, key or metre

Trust = dict[Box, float]  # by a note's area, which the two voices on one notehead share


def pool_evidence(symbols: Sequence[Symbol], signs: Sequence[Sign]) -> list[Symbol]:
    """Return one measure's symbols, with the odds of its notes and rests brought up to date."""
    pooled = [symbol for symbol in symbols if not symbol.odds or symbol.score >= CERTAIN]
    for staff in sorted({symbol.staff for symbol in symbols}):
        own = [symbol for symbol in symbols if symbol.staff == staff]
        pooled += _on_staff(own, [sign for sign in signs if sign.staff == staff])
    return pooled


def _on_staff(symbols: list[Symbol], signs: list[Sign]) -> list[Symbol]:
    def marks(kind: str) -> list[Symbol]:
        return [symbol for symbol in symbols if symbol.kind.startswith(kind)]

    def in_sign(symbol: Symbol) -> bool:
        return any(sign.left < symbol.x < sign.right for sign in signs)

    notes, heads = [symbol for symbol in symbols if symbol.odds], marks("notehead")
    accidentals = match_accidentals([mark for mark in marks("accidental") if not in_sign(mark)], heads)
    dots, ties = _dotted(marks("augmentationDot"), notes), _tied(marks("tie"), heads)
    tuplets, tremolos = _numbered(marks("tuplet"), notes), _in_tremolos(marks("beam"), heads)
    voices = Counter(note.area for note in notes)
    pooled = []
    for note in notes:
        if note.score >= CERTAIN:
            continue
        odds, area = replace(odds_of(note)), note.area
        odds.accidental = pooled_accidental(odds.accidental, accidentals.get(area))
        odds.tie, odds.tuplet = max(odds.tie, ties.get(area, 0.0)), max(odds.tuplet, tuplets.get(area, 0.0))
        if area in dots:
            none, one, two = odds.dots
            none, one = none * (1 - 0.95 * dots[area] ** 2), one + 2 * dots[area] ** 2 * (1 - two)
            odds.dots = [p / (none + one + two) for p in (none, one, two)]
        if voices[area] > 1 and odds.dots[0] < ONE_VOICE:
            odds.dots = [ONE_VOICE, *(p * (1 - ONE_VOICE) / (1 - odds.dots[0]) for p in odds.dots[1:])]
        if area in tremolos:
            halved = [0.0, *odds.value[:-1]]
            odds.value = [p + TREMOLO * (q - p) for p, q in zip(odds.value, halved, strict=True)]
        pooled.append(replace(note, odds=odds, score=note.score * (INSIDE_SIGN if in_sign(note) else 1)))
    return pooled


def _dotted(dots: list[Symbol], notes: list[Symbol]) -> Trust:
    dotted: Trust = {}
    for dot in dots:
        y = height(dot)
        # Straight above or below a note it is a staccato.
        staccato = any(abs(n.x - dot.x) < 0.5 and abs(height(n) - y) < 2.2 and n.score > 0.9 for n in notes)
        level = [n for n in notes if -0.75 < height(n) - y < 0.85 and n.area[2] < dot.x and n.score > 0.5]
        last = max((note.area[2] for note in level), default=-1e9)
        for note in level:
            # Where two voices stand side by side, the dots of both may follow the second.
            share = 1.0 if last - note.area[2] < 0.6 else 0.3 * (last - note.area[2] < 1.6)
            if dot.x - last < DOT_REACH and share:
                trust = dot.score * share * (0.2 if staccato else 1.0)
                dotted[note.area] = max(dotted.get(note.area, 0.0), trust)
    return dotted


def _tied(ties: list[Symbol], heads: list[Symbol]) -> Trust:
    """Find the notes that a curve leaves. It is a tie only if the same pitch follows."""
    tied: Trust = {}
    for tie in ties:
        near = [h for h in heads if -1.0 < tie.area[0] - h.x < 2.2 and abs(height(h) - height(tie)) < 1.8]
        if near:
            head = min(near, key=lambda h: abs(height(h) - height(tie)) - odds_of(h).tie)
            tied[head.area] = tie.score
    return tied


def _numbered(numbers: list[Symbol], notes: list[Symbol]) -> Trust:
    """Find the notes that may open a tuplet: its number stands over its middle."""
    opening: Trust = {}
    found = columns(notes) if numbers else []
    for number in numbers if found else []:
        middle = min(range(len(found)), key=lambda index: abs(_stem_x(found[index][0]) - number.x))
        for back, share in OPENS_AT.get(number.kind, {}).items():
            for note in found[middle - back] if back <= middle else []:
                opening[note.area] = max(opening.get(note.area, 0.0), NUMBER * share * number.score)
    return opening


def _stem_x(note: Symbol) -> float:
    _, up, down = odds_of(note).stem
    return note.x + 0.5 * (up - down)


def _in_tremolos(beams: list[Symbol], heads: list[Symbol]) -> set[Box]:
    """Two long notes with beams between them alternate, and together last as long as one."""

    def value(column: list[Symbol]) -> int:
        odds = odds_of(column[0]).value
        return odds.index(max(odds))

    found: set[Box] = set()
    for first, second in pairwise(columns(heads) if beams else []):
        long = all(sum(odds_of(head).value[:4]) > 0.7 for head in first + second)
        if long and value(first) == value(second) and first[0].area not in found:
            left, right = first[0].area[0] - 0.5, second[-1].area[2] + 0.5
            if any(left < b.area[0] and b.area[2] < right and b.area[2] - b.area[0] > 1.2 for b in beams):
                found |= {head.area for head in first + second}
    return found
