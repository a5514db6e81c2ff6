"""Supply a metre that is not printed, and overrule one that a run of bars speaks against."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby, pairwise

from engine.layout import Metre
from engine.music.beat_counts import Tally
from engine.music.model import QUARTER

# In bars that disagree with the printed metre.
UNSEEN_CHANGE = 3.5
MISREAD = 4.0
AGAINST_GUESS = 2.5  # a guess must fit most bars, not just more of them
AS_TRIPLETS = 0.05
BELIEVABLE = 8.0  # the dearest reading that has a vote
RIVALS = 3


def settle_metres(tallies: list[Tally]) -> None:
    for section in _sections(tallies):
        printed, full = section[0].measure.metre, section[0].full
        votes = [_votes(tally) for tally in section]
        for index, (first, second) in enumerate(pairwise(section)):
            if any(a + b == full for a in first.sums for b in second.sums) and first.sums != second.sums:
                votes[index] = votes[index + 1] = {full}  # two unequal parts of one bar
        rivals = [length for length, _ in Counter(v for own in votes for v in own).most_common(RIVALS)]
        if not rivals:
            continue
        chosen = _best_lengths(votes, sorted({*rivals, full} - {0}, reverse=True), full)
        for length, run in groupby(zip(chosen, section, strict=True), key=lambda pair: pair[0]):
            if length != full:
                _impose(length, [tally for _, tally in run], printed)


def _sections(tallies: list[Tally]) -> Iterator[list[Tally]]:
    """Part the score where a movement or a printed metre starts."""
    start = 0
    for index, tally in enumerate(tallies):
        if index and (
            tally.measure.movement is not None or tally.measure.metre != tallies[start].measure.metre
        ):
            yield tallies[start:index]
            start = index
    if tallies:
        yield tallies[start:]


def _votes(tally: Tally) -> set[int]:
    """A wrong metre bends the search to itself, so against a printed one the plain sums count."""
    searched = [tally.found] if tally.cost < BELIEVABLE else []
    lengths = tally.sums + searched * (tally.cost < BELIEVABLE / 2) if tally.full else searched
    return {length for length in lengths if length and length % (QUARTER // 4) == 0}


def _best_lengths(votes: list[set[int]], lengths: list[int], full: int) -> list[int]:
    """Return a length for each bar, so that the fewest disagree and it changes least."""

    def misfit(length: int, said: set[int]) -> float:
        if not said or length in said:
            return 0.0
        if length * 3 // 2 in said:
            return 0.0 if length == full else AS_TRIPLETS
        if any(length < total < 1.5 * length for total in said):
            return 0.5  # some of it may be triplets
        return 1.0 if length == full or not full else AGAINST_GUESS

    costs = {length: MISREAD * (length != full) for length in lengths}
    trail = []
    for said in votes:
        best = min(costs, key=costs.__getitem__)
        change = costs[best] + UNSEEN_CHANGE
        trail.append({length: length if cost <= change else best for length, cost in costs.items()})
        costs = {length: min(cost, change) + misfit(length, said) for length, cost in costs.items()}
    chosen = [min(costs, key=costs.__getitem__)]
    for came_from in reversed(trail[1:]):
        chosen.append(came_from[chosen[-1]])
    return chosen[::-1]


def _impose(length: int, run: list[Tally], printed: Metre | None) -> None:
    metre = _metre_of(length, sum(tally.in_threes for tally in run if tally.found == length) > 0)
    if printed and length * printed[1] % (4 * QUARTER) == 0:
        metre = length * printed[1] // (4 * QUARTER), printed[1]  # one misread digit is likelier than two
    for tally in run:
        tally.measure.metre = metre
        tally.measure.length = tally.measure.bars * length / QUARTER
        if printed:
            # Its search was made under the wrong metre, so only a sum that is too short still counts.
            tally.found, tally.cost = min(length, max(tally.sums, default=length)), 0.0


def _metre_of(length: int, in_threes: bool) -> Metre:
    if length % (QUARTER // 2):
        return length * 4 // QUARTER, 16
    if length % QUARTER or (in_threes and length % (3 * QUARTER) == 0):
        return length * 2 // QUARTER, 8
    return (3, 2) if length == 6 * QUARTER else (length // QUARTER, 4)
