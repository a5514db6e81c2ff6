"""Finds the measure that a line of text speaks of."""

from collections.abc import Iterator
from dataclasses import dataclass

from engine.layout import Layout, Measure, System, Words


@dataclass(frozen=True)
class Placed:
    """A system that has measures, and where they fall in the score."""

    system: System
    first: int  # the index of its first measure
    page: int


def placed_systems(layout: Layout) -> Iterator[Placed]:
    first = 0
    for number, page in enumerate(layout.pages):
        for system in page.systems:
            if system.measures:
                yield Placed(system, first, number)
                first += len(system.measures)


def is_double(measure: Measure) -> bool:
    return measure.repeat_end or measure.bar_line in ("double", "final")


def closes_section(system: System, index: int, surely: bool = False) -> bool:
    """Tell whether a section may end with a measure. Unless `surely`, any system's last one counts."""
    if index == len(system.measures) - 1:
        return is_double(system.measures[index]) or not surely
    following = system.measures[index + 1]
    return is_double(system.measures[index]) or following.repeat_start or following.coda


def measure_ended(system: System, words: Words) -> int:
    """Return the measure at whose end words such as "Fine" act: they stand by its bar line."""
    left, _, right, _ = words.area

    def cost(index: int) -> float:
        end = system.measures[index].right
        away = max(0.0, left - end, end - right) + 0.05 * abs(end - right)
        return away - (10 if closes_section(system, index, surely=True) else 0)

    return min(range(len(system.measures)), key=cost)


def measure_begun(system: System, words: Words) -> int:
    """Return the measure at whose start words such as "Allegro" act: they begin near it."""
    left = words.area[0]
    opening = system.header.end if system.header else 8.0

    def cost(index: int) -> float:
        measure = system.measures[index]
        if index == 0:
            return max(0.0, left - opening) * 0.6 - 5
        away = (left - measure.left) * 0.6 if left > measure.left else (measure.left - left) * 1.5
        return away - (5 if closes_section(system, index - 1) else 0)

    return min(range(len(system.measures)), key=cost)


def is_above(words: Words) -> bool:
    return words.area[3] < 0.5


def is_in_margin(words: Words) -> bool:
    return words.area[2] < 0.5
