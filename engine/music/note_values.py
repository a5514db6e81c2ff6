"""Lists the written lengths that a chord or rest may have, each with its cost."""

from typing import NamedTuple

from engine.music.costs import cost
from engine.music.model import EIGHTH_VALUE, QUARTER
from engine.symbols import VALUES, Odds

MAX_MISSED_DOT_COST = 5.5  # however sure the network is that there is no dot
MAX_MISSED_BEAM_COST = 4.0  # likewise for one more beam or flag
MAX_OPTION_COST = 9.0  # above the cheapest option
SHORTLIST_MARGIN = 2  # added to that cost in the first, rough selection
MAX_OPTIONS = 6
SECOND_DOT_COST = 1.0
SHORTEST_DOT = 1 / 32  # quarter notes that the last dot may add
DOT_FACTORS = (1.0, 1.5, 1.75)  # for no dot, one and two


class ValueOption(NamedTuple):
    """One written length that a chord or rest may have."""

    cost: float
    ticks: int
    value: float
    dots: int


def ticks(value: float, dots: int = 0) -> int:
    return round(QUARTER * value * DOT_FACTORS[dots])


LENGTHS = [
    (v, d, ticks(value, d), value)
    for v, value in enumerate(VALUES)
    for d in range(3)
    if value / 2**d >= SHORTEST_DOT
]


def likeliest_ticks(odds: Odds) -> int:
    """Return the likeliest written length, in ticks."""
    return ticks(VALUES[odds.value.index(max(odds.value))], odds.dots.index(max(odds.dots)))


def value_options(value: list[float], dots: list[float]) -> list[ValueOption]:
    """Return the likeliest written lengths, cheapest first. The first costs nothing."""
    values, dotted = [cost(p) for p in value], [cost(p) for p in dots]
    dotted[1] = min(dotted[1], MAX_MISSED_DOT_COST)
    best = values.index(min(values))
    if VALUES[best] <= EIGHTH_VALUE and best + 1 < len(VALUES):
        values[best + 1] = min(values[best + 1], MAX_MISSED_BEAM_COST)
    # A second dot is rare, and a doubt about the first should not make it look cheap.
    dotted[2] += SECOND_DOT_COST
    least = min(values) + min(dotted)
    found = sorted(
        (total, length, written, d)
        for v, d, length, written in LENGTHS
        if (total := values[v] + dotted[d] - least) < MAX_OPTION_COST + SHORTLIST_MARGIN
    )
    kept = [ValueOption(*each) for each in found[:MAX_OPTIONS] if each[0] - found[0][0] < MAX_OPTION_COST]
    return [option._replace(cost=option.cost - kept[0].cost) for option in kept]
