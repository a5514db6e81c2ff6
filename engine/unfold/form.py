"""Reads a score's form: its movements, each with its repeats and jumps."""

from dataclasses import dataclass
from itertools import pairwise

from engine.layout import Layout
from engine.unfold.doubts import OrderDoubt
from engine.unfold.jumps import ResolvedJump, resolve_jumps
from engine.unfold.repeats import Repeat, find_repeats


@dataclass
class Movement:
    """A run of measures with its repeats and its jumps (`returns`), none of which leaves it."""

    title: str
    measures: range
    repeats: list[Repeat]
    returns: list[ResolvedJump]
    doubts: dict[int, OrderDoubt]


def read_form(layout: Layout) -> list[Movement]:
    """Return the movements in order. The first measure always starts one."""
    measures = list(layout.measures())
    starts = [at for at, measure in enumerate(measures) if at == 0 or measure.movement is not None]
    form = []
    for start, stop in pairwise([*starts, len(measures)]):
        span = range(start, stop)
        doubts: dict[int, OrderDoubt] = {}
        repeats = list(find_repeats(measures, span, doubts))
        returns = resolve_jumps(measures, span, doubts)
        form.append(Movement(measures[start].movement or "", span, repeats, returns, doubts))
    return form
