"""Combines the network's odds for a note with the accidentals, dots, ties and numbers seen near it.

The two are found separately, and fail in different ways: a note's own odds miss a sharp, dot or tuplet
number that stands far off, and a mark does not tell which note it belongs to.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from math import inf

from msgspec.structs import replace

from engine.layout import Box, Sign
from engine.music.accidentals import match_accidentals, pooled_accidental
from engine.music.costs import LIKELY
from engine.music.events import PLAYER_SET_SCORE, centre_y, columns, odds_of
from engine.symbols import Symbol

INSIDE_SIGN_FACTOR = 0.15  # on the score of a note that lies within a clef, key or metre

# Augmentation dots. Distances are in staff spaces.
MAX_DOT_DISTANCE = 2.4  # from the note's right edge
MAX_DOT_RISE, MAX_DOT_DROP = 0.85, 0.75  # above and below the note's middle
SAME_CHORD_DISTANCE = 0.6  # left of the note that is nearest to the dot
OTHER_VOICE_SHARE = 0.3  # of the trust in a dot, for a note of the voice further left
OTHER_VOICE_DISTANCE = 1.6
MAX_STACCATO_OFFSET = 0.5  # sideways from the note
MAX_STACCATO_DISTANCE = 2.2  # above or below it
MIN_STACCATO_NOTE_SCORE = 0.9
STACCATO_FACTOR = 0.2  # on the trust in a dot that may be a staccato
UNDOTTED_DISCOUNT = 0.95  # the share of a note's odds of no dot that a sure dot removes
DOTTED_WEIGHT = 2  # and what it adds to the odds of one dot
OTHER_VOICES_DOT_PROBABILITY = 0.35  # that the dot of a shared notehead is the other voice's

# Ties, in staff spaces from the middle of their first note.
MIN_TIE_START, MAX_TIE_START = -1.0, 2.2
MAX_TIE_RISE = 1.8  # or drop

# Tuplets.
MAX_TUPLET_PROBABILITY = 0.4  # the most that a number proves: it may be a fingering
# The weight of a tuplet's opening so many chords before the one that is nearest to its number.
TUPLET_START_WEIGHTS = {"tuplet3": {0: 0.3, 1: 1.0, 2: 0.3}, "tuplet6": {2: 1.0, 3: 1.0}}
STEM_OFFSET = 0.5  # staff spaces from a notehead's middle to its stem

# Tremolos between two notes.
TREMOLO_PROBABILITY = 0.8  # that long notes with beams between them are one
MIN_LONG_NOTE_PROBABILITY = 0.7  # of being a quarter note or longer
TREMOLO_MARGIN = 0.5  # staff spaces by which the beams may pass the notes
MIN_TREMOLO_BEAM_WIDTH = 1.2  # staff spaces

Trust = dict[Box, float]  # by a note's area, which the two voices on one notehead share


def pool_evidence(symbols: Sequence[Symbol], signs: Sequence[Sign]) -> list[Symbol]:
    """Return one measure's symbols, with the odds of its notes and rests brought up to date."""
    pooled = [symbol for symbol in symbols if not symbol.odds or symbol.score >= PLAYER_SET_SCORE]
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
    tuplets, tremolos = _tuplet_starts(marks("tuplet"), notes), _in_tremolos(marks("beam"), heads)
    voices = Counter(note.area for note in notes)
    pooled = []
    for note in notes:
        if note.score >= PLAYER_SET_SCORE:
            continue
        odds, area = replace(odds_of(note)), note.area
        odds.accidental = pooled_accidental(odds.accidental, accidentals.get(area))
        odds.tie, odds.tuplet = max(odds.tie, ties.get(area, 0.0)), max(odds.tuplet, tuplets.get(area, 0.0))
        if area in dots:
            none, one, two = odds.dots
            none, one = (
                none * (1 - UNDOTTED_DISCOUNT * dots[area] ** 2),
                one + DOTTED_WEIGHT * dots[area] ** 2 * (1 - two),
            )
            odds.dots = [p / (none + one + two) for p in (none, one, two)]
        if voices[area] > 1 and odds.dots[0] < OTHER_VOICES_DOT_PROBABILITY:
            odds.dots = [
                OTHER_VOICES_DOT_PROBABILITY,
                *(p * (1 - OTHER_VOICES_DOT_PROBABILITY) / (1 - odds.dots[0]) for p in odds.dots[1:]),
            ]
        if area in tremolos:
            halved = [0.0, *odds.value[:-1]]
            odds.value = [p + TREMOLO_PROBABILITY * (q - p) for p, q in zip(odds.value, halved, strict=True)]
        pooled.append(
            replace(note, odds=odds, score=note.score * (INSIDE_SIGN_FACTOR if in_sign(note) else 1))
        )
    return pooled


def _dotted(dots: list[Symbol], notes: list[Symbol]) -> Trust:
    """Find the notes that an augmentation dot follows."""
    dotted: Trust = {}
    for dot in dots:
        y = centre_y(dot)
        # Straight above or below a note it is a staccato.
        staccato = any(
            abs(n.x - dot.x) < MAX_STACCATO_OFFSET
            and abs(centre_y(n) - y) < MAX_STACCATO_DISTANCE
            and n.score > MIN_STACCATO_NOTE_SCORE
            for n in notes
        )
        level = [
            n
            for n in notes
            if -MAX_DOT_DROP < centre_y(n) - y < MAX_DOT_RISE and n.area[2] < dot.x and n.score > LIKELY
        ]
        last = max((note.area[2] for note in level), default=-inf)
        for note in level:
            # Where two voices stand side by side, the dots of both may follow the second.
            share = (
                1.0
                if last - note.area[2] < SAME_CHORD_DISTANCE
                else OTHER_VOICE_SHARE * (last - note.area[2] < OTHER_VOICE_DISTANCE)
            )
            if dot.x - last < MAX_DOT_DISTANCE and share:
                trust = dot.score * share * (STACCATO_FACTOR if staccato else 1.0)
                dotted[note.area] = max(dotted.get(note.area, 0.0), trust)
    return dotted


def _tied(ties: list[Symbol], heads: list[Symbol]) -> Trust:
    """Find the notes that a curve leaves. It is a tie only if the same pitch follows."""
    tied: Trust = {}
    for tie in ties:
        near = [
            h
            for h in heads
            if MIN_TIE_START < tie.area[0] - h.x < MAX_TIE_START
            and abs(centre_y(h) - centre_y(tie)) < MAX_TIE_RISE
        ]
        if near:
            head = min(near, key=lambda h: abs(centre_y(h) - centre_y(tie)) - odds_of(h).tie)
            tied[head.area] = tie.score
    return tied


def _tuplet_starts(numbers: list[Symbol], notes: list[Symbol]) -> Trust:
    """Find the notes that may open a tuplet: its number stands over its middle."""
    opening: Trust = {}
    found = columns(notes) if numbers else []
    for number in numbers if found else []:
        middle = min(range(len(found)), key=lambda index: abs(_stem_x(found[index][0]) - number.x))
        for back, share in TUPLET_START_WEIGHTS.get(number.kind, {}).items():
            for note in found[middle - back] if back <= middle else []:
                opening[note.area] = max(
                    opening.get(note.area, 0.0), MAX_TUPLET_PROBABILITY * share * number.score
                )
    return opening


def _stem_x(note: Symbol) -> float:
    _, up, down = odds_of(note).stem
    return note.x + STEM_OFFSET * (up - down)


def _in_tremolos(beams: list[Symbol], heads: list[Symbol]) -> set[Box]:
    """Find the notes of tremolos: two long notes with beams between them, which last as long as one."""

    def value(column: list[Symbol]) -> int:
        odds = odds_of(column[0]).value
        return odds.index(max(odds))

    found: set[Box] = set()
    for first, second in pairwise(columns(heads) if beams else []):
        long = all(sum(odds_of(head).value[:4]) > MIN_LONG_NOTE_PROBABILITY for head in first + second)
        if long and value(first) == value(second) and first[0].area not in found:
            left, right = first[0].area[0] - TREMOLO_MARGIN, second[-1].area[2] + TREMOLO_MARGIN
            if any(
                left < b.area[0] and b.area[2] < right and b.area[2] - b.area[0] > MIN_TREMOLO_BEAM_WIDTH
                for b in beams
            ):
                found |= {head.area for head in first + second}
    return found
