"""A small layout with no ink, and short ways to correct it."""

from itertools import pairwise

import numpy as np

from engine.layout import Header, Layout, Measure, Page, Sign, System
from engine.mesh import Mesh, make_system
from engine.numbering import number_bars
from engine.unfold import set_play_order
from stand.corrections import Corrections, correct
from stand.corrections.edits import Correction, Edit, Spot

SPACE = 10  # pixels, on a page 1000 square
LENGTH = 80.0


def point(x: float, y: float) -> Spot:
    """Return the point `x` spaces from the systems' left edge and `y` spaces from the page's top."""
    return (100 + SPACE * x) / 1000, SPACE * y / 1000


def system_at(tops: list[float], bar_lines: list[float], scale: float = 1.0) -> System:
    """Return a system in 4/4 with one sharp, whose staves start so many spaces from the page's top."""
    xs = np.linspace(100, 100 + SPACE * LENGTH, 5)
    lines = [[np.c_[xs, np.full(5, SPACE * (top + k))] * scale for k in range(5)] for top in tops]
    system = make_system(lines)
    mesh, count = Mesh(system), len(tops)
    clefs = ["G2", "F4"] * count
    for left, right in pairwise([0.0, *bar_lines, LENGTH]):
        measure = Measure(mesh.box((left, 0, right, system.staves[-1].bottom)), left, right, metre=(4, 4))
        measure.clefs, measure.octaves, measure.keys = clefs[:count], [0] * count, [1] * count
        measure.length = 4.0
        system.measures.append(measure)
    system.header = Header(4, 6, 6)
    for staff in range(count):
        system.signs += [
            Sign("clef", staff, 1, 4, "header", clefs[staff]),
            Sign("key", staff, 4, 6, "header", key=1),
        ]
    return system


def page_of(*systems: System, scale: float = 1.0) -> Layout:
    layout = Layout(pages=[Page(round(1000 * scale), round(1000 * scale), list(systems))])
    number_bars(layout)
    set_play_order(layout)
    return layout


def two_systems() -> Layout:
    """Staves at 10 and 20, then at 40 and 50, with bar lines at 20, 40 and 60."""
    return page_of(system_at([10, 20], [20, 40, 60]), system_at([40, 50], [20, 40, 60]))


def corrected(layout: Layout, *edits: Edit) -> Layout:
    return correct(layout, Corrections([Correction("test", "", list(edits))]))


def bar_lines(layout: Layout) -> list[list[int]]:
    return [[round(measure.right) for measure in system.measures] for system in layout.systems()]


def each(layout: Layout, field: str) -> list[object]:
    return [getattr(measure, field) for measure in layout.measures()]
