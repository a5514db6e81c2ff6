"""A chord or rest whose place in time is still open, and the cost of each thing that it may be."""

from dataclasses import dataclass, field
from math import exp

from engine.layout import Box
from engine.music.note_values import Option, cost, lengths
from engine.symbols import Odds, Symbol

CERTAIN = 2.0  # the score of a symbol that the player set
RELUCTANCE = 1.2  # to explain a bar by taking a note out of it
ONE_COLUMN = 1.25  # staff spaces


@dataclass(slots=True)
class Event:
    """A chord or rest whose place in time is still open."""

    heads: list[Symbol]  # lowest first; a rest has its one symbol here
    staff: int
    stem: str
    x: float  # where a note sounding with it would stand
    rest: bool = False
    options: list[Option] = field(default_factory=list)
    beam: list[float] = field(default_factory=list)  # odds over BEAMS
    tuplet: float = 0.0
    timed: float = 0.0  # the costs of its three fates; the least is 0
    grace: float = 0.0
    absent: float = 0.0
    nudged_from: float = 0.0  # x before it made way for another voice
    beamed_with: int = 1  # the size of its beamed group
    beam_place: int = 0  # how many come before it there
    beam_group: int = 0  # tells its beam from the others in the bar
    opens_three: bool = False  # its beam, or the equal notes under it, divide into threes from here
    certain: bool = False  # the player has set it

    @property
    def area(self) -> Box:
        left, top, right, bottom = zip(*(head.area for head in self.heads), strict=True)
        return min(left), min(top), max(right), max(bottom)


def odds_of(symbol: Symbol) -> Odds:
    assert symbol.odds is not None
    return symbol.odds


def height(symbol: Symbol) -> float:
    return (symbol.area[1] + symbol.area[3]) / 2


def columns(symbols: list[Symbol]) -> list[list[Symbol]]:
    """Group the likely symbols that stand above one another, from left to right."""
    found: list[list[Symbol]] = []
    for symbol in sorted((s for s in symbols if s.score > 0.5), key=lambda s: s.x):
        if not found or symbol.x - found[-1][0].x > ONE_COLUMN:
            found.append([])
        found[-1].append(symbol)
    return found


def weigh(event: Event, evidence: list[Symbol] | None = None) -> Event:
    """Pool the evidence of a chord's heads; where the player has set one, it alone counts."""
    evidence = [s for s in event.heads if s.score >= CERTAIN][:1] or evidence or event.heads
    score = max(s.score for s in evidence)
    evidence = [s for s in evidence if s.score >= 0.85 * score]
    odds = [odds_of(s) for s in evidence]
    # Each head has a dot of its own, and one that is seen outweighs one that is not.
    dots = [sum(o.dots[count] for o in odds) / len(odds) for count in range(3)]
    event.options = lengths(_pool([o.value for o in odds]), dots)
    event.beam = _pool([odds_of(s).beam for s in (event.heads if score >= CERTAIN else evidence)])
    event.tuplet = sum(o.tuplet for o in odds) / len(odds)
    small = sum(o.grace for o in odds) / len(odds)
    there = min(score, 1.0)
    fates = [cost(there * (1 - small)), cost(there * small), cost(1 - there) * len(evidence) ** 0.5]
    fates[1:] = [fate * RELUCTANCE if fate > 1 else fate for fate in fates[1:]]
    if score >= CERTAIN:
        event.options, event.certain = event.options[:1], True
        fates = [99.0, 0.0, 99.0] if small else [0.0, 99.0, 99.0]
    event.timed, event.grace, event.absent = (fate - min(fates) for fate in fates)
    event.nudged_from = event.x
    return event


def _pool(rows: list[list[float]]) -> list[float]:
    """Combine odds that are far from independent: the heads of a chord show the same flags."""
    if len(rows) == 1:
        return rows[0]
    weights = [exp(-sum(map(cost, column)) / len(rows) ** 0.8) for column in zip(*rows, strict=True)]
    total = sum(weights)
    return [weight / total for weight in weights]
