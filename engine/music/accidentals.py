"""Give each printed accidental to its note."""

from msgspec.structs import replace

from engine.layout import Box
from engine.music.events import height, odds_of
from engine.music.note_values import cost
from engine.symbols import ACCIDENTALS, Symbol

ALTERS = {"DoubleFlat": -2, "Flat": -1, "Natural": 0, "Sharp": 1, "DoubleSharp": 2}
REACH = 6.0  # staff spaces, as for the last of a stack before a chord
LOOSEST = 6.0  # the cost of the worst match
UNSEEN = 0.2  # the odds on an accidental that a note claims when none was seen

Match = tuple[int, float]  # the alteration, and how far to trust it


def match_accidentals(accidentals: list[Symbol], heads: list[Symbol]) -> dict[Box, Match]:
    """Pair the accidentals and noteheads of one staff, the best matches first."""
    accidentals, pairs = _join_flats(accidentals), []
    for index, accidental in enumerate(accidentals):
        # A flat's bowl, which names its note, is below its middle.
        y = accidental.area[3] - 0.6 if accidental.kind.endswith("Flat") else height(accidental)
        near = [head for head in heads if 0.5 < head.x - accidental.x < REACH and head.score > 0.3]
        first = min((h.x for h in near if abs(height(h) - y) < 2.2 and h.score > 0.5), default=1e9)
        for head in near:
            off = abs(height(head) - y) + abs(head.step - accidental.step) / 2
            gap = head.area[0] - accidental.area[2]
            misfit = 3 * off**2 + 0.5 * max(0.0, gap - 0.6) + 4 * max(0.0, head.x - first - 1.5)
            if misfit < LOOSEST:
                unwanted = 0.5 * cost(1.02 - odds_of(head).accidental[0])
                pairs.append((misfit + unwanted + cost(accidental.score), index, head.area, misfit))
    matches: dict[Box, Match] = {}
    given = set()
    for _, index, area, misfit in sorted(pairs):
        if index not in given and area not in matches:
            given.add(index)
            alter = ALTERS[accidentals[index].kind.removeprefix("accidental")]
            matches[area] = alter, accidentals[index].score * (1 - (misfit / LOOSEST) ** 2)
    return matches


def _join_flats(accidentals: list[Symbol]) -> list[Symbol]:
    """A double flat that is printed loosely is seen as two flats."""
    joined: list[Symbol] = []
    for each in sorted(accidentals, key=lambda s: (s.step, s.x)):
        last = joined[-1] if joined else None
        pair = last and last.step == each.step and each.x - last.x < 1.3 and min(last.score, each.score) > 0.5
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
        printed = [p + 1.5 * trust**2 * (a == seen) for p, a in zip(printed, ACCIDENTALS[1:], strict=True)]
    else:
        printed = [p * UNSEEN for p in printed]
    total = none + sum(printed)
    return [p / total for p in (none, *printed)]
