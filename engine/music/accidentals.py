"""Matches each printed accidental to its notehead."""

from math import inf

from msgspec.structs import replace

from engine.layout import Box
from engine.music.costs import LIKELY, cost
from engine.music.events import centre_y, odds_of
from engine.symbols import ACCIDENTALS, Symbol

ALTERS = {"DoubleFlat": -2, "Flat": -1, "Natural": 0, "Sharp": 1, "DoubleSharp": 2}

# Distances from an accidental, in staff spaces.
MIN_DISTANCE = 0.5  # to its notehead
MAX_DISTANCE = 6.0  # as for the outermost of a stack before a chord
FLAT_BOWL_HEIGHT = 0.6  # from a flat's foot up to the middle of its bowl
MAX_FIRST_HEAD_RISE = 2.2  # up or down to the first notehead that stands in its way
USUAL_GAP = 0.6  # to its notehead's edge
CHORD_WIDTH = 1.5  # a notehead further than this past the first is in a later chord
MAX_DOUBLE_FLAT_DISTANCE = 1.3  # to the other half of a double flat

# The cost of a match.
HEIGHT_COST = 3  # for each squared staff space of vertical error
GAP_COST = 0.5  # for each staff space beyond the usual gap
LATER_CHORD_COST = 4  # for each staff space beyond the first chord
MAX_MISFIT = 6.0  # the three above together
UNEXPECTED_WEIGHT = 0.5  # of the notehead's own odds against having an accidental
SMOOTHED_ONE = 1.02  # keeps that cost low where the notehead is sure to have none

MIN_HEAD_SCORE = 0.3
MATCHED_WEIGHT = 1.5  # added to the odds of the accidental that was matched
UNMATCHED_FACTOR = 0.2  # on the odds of an accidental that a note claims when none was matched

Match = tuple[int, float]  # the alteration, and how far to trust it


def match_accidentals(accidentals: list[Symbol], heads: list[Symbol]) -> dict[Box, Match]:
    """Pair the accidentals and noteheads of one staff, the best matches first."""
    accidentals, pairs = _join_flats(accidentals), []
    for index, accidental in enumerate(accidentals):
        # A flat's bowl, which names its note, is below its middle.
        y = (
            accidental.area[3] - FLAT_BOWL_HEIGHT
            if accidental.kind.endswith("Flat")
            else centre_y(accidental)
        )
        near = [
            head
            for head in heads
            if MIN_DISTANCE < head.x - accidental.x < MAX_DISTANCE and head.score > MIN_HEAD_SCORE
        ]
        first = min(
            (h.x for h in near if abs(centre_y(h) - y) < MAX_FIRST_HEAD_RISE and h.score > LIKELY),
            default=inf,
        )
        for head in near:
            off = abs(centre_y(head) - y) + abs(head.step - accidental.step) / 2
            gap = head.area[0] - accidental.area[2]
            misfit = (
                HEIGHT_COST * off**2
                + GAP_COST * max(0.0, gap - USUAL_GAP)
                + LATER_CHORD_COST * max(0.0, head.x - first - CHORD_WIDTH)
            )
            if misfit < MAX_MISFIT:
                unexpected = UNEXPECTED_WEIGHT * cost(SMOOTHED_ONE - odds_of(head).accidental[0])
                pairs.append((misfit + unexpected + cost(accidental.score), index, head.area, misfit))
    matches: dict[Box, Match] = {}
    given = set()
    for _, index, area, misfit in sorted(pairs):
        if index not in given and area not in matches:
            given.add(index)
            alter = ALTERS[accidentals[index].kind.removeprefix("accidental")]
            matches[area] = alter, accidentals[index].score * (1 - (misfit / MAX_MISFIT) ** 2)
    return matches


def _join_flats(accidentals: list[Symbol]) -> list[Symbol]:
    """Join two flats side by side: a double flat that is printed loosely is seen as two."""
    joined: list[Symbol] = []
    for each in sorted(accidentals, key=lambda s: (s.step, s.x)):
        last = joined[-1] if joined else None
        pair = (
            last
            and last.step == each.step
            and each.x - last.x < MAX_DOUBLE_FLAT_DISTANCE
            and min(last.score, each.score) > LIKELY
        )
        if last and pair and last.kind.endswith("Flat") and each.kind.endswith("Flat"):
            joined[-1] = replace(each, kind="accidentalDoubleFlat")
        else:
            joined.append(each)
    return joined


def pooled_accidental(odds: list[float], match: Match | None) -> list[float]:
    """Combine a note's own odds over ACCIDENTALS with the one seen before it, if any."""
    none, *printed = odds
    if match:
        seen, trust = match
        printed = [
            p + MATCHED_WEIGHT * trust**2 * (a == seen) for p, a in zip(printed, ACCIDENTALS[1:], strict=True)
        ]
    else:
        printed = [p * UNMATCHED_FACTOR for p in printed]
    total = none + sum(printed)
    return [p / total for p in (none, *printed)]
