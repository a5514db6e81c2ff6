"""The ways in which one chord or rest may be read, each with its cost.

A cost is a negative log probability: 2.3 makes a reading ten times less likely.
"""

from math import log
from typing import NamedTuple

from engine.music.model import QUARTER
from engine.symbols import VALUES, Odds

FLOOR = 1e-4  # no network is surer than this
MISSED_DOT = 5.5  # the most that it costs, however sure the network is
MISSED_BEAM = 4.0
WORTH_TRYING = 9.0
DOTTED = (1.0, 1.5, 1.75)


class Option(NamedTuple):
    """A written length."""

    cost: float
    ticks: int
    value: float
    dots: int


def cost(probability: float) -> float:
    return -log(max(probability, FLOOR))


def ticks(value: float, dots: int = 0) -> int:
    return round(QUARTER * value * DOTTED[dots])


LENGTHS = [
    (v, d, ticks(value, d), value)
    for v, value in enumerate(VALUES)
    for d in range(3)
    if value / 2**d >= 1 / 32
]


def likeliest(odds: Odds) -> int:
    """Return the likeliest written length, in ticks."""
    return ticks(VALUES[odds.value.index(max(odds.value))], odds.dots.index(max(odds.dots)))


def lengths(value: list[float], dots: list[float], most: int = 6) -> list[Option]:
    """Return the likeliest written lengths, cheapest first. The first costs nothing."""
    values, dotted = [cost(p) for p in value], [cost(p) for p in dots]
    dotted[1] = min(dotted[1], MISSED_DOT)
    best = values.index(min(values))
    if VALUES[best] <= 0.5 and best + 1 < len(VALUES):
        values[best + 1] = min(values[best + 1], MISSED_BEAM)
    # A second dot is rare, and a doubt about the first should not make it look cheap.
    dotted[2] += 1.0
    least = min(values) + min(dotted)
    found = sorted(
        (price, length, written, d)
        for v, d, length, written in LENGTHS
        if (price := values[v] + dotted[d] - least) < WORTH_TRYING + 2
    )
    kept = [Option(*each) for each in found[:most] if each[0] - found[0][0] < WORTH_TRYING]
    return [option._replace(cost=option.cost - kept[0].cost) for option in kept]
