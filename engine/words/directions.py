"""Turns the words of a whole score into jumps, movements, tempos and a title."""

from itertools import pairwise

from engine.layout import Layout
from engine.words.mark_jumps import mark_directions, settle_jumps
from engine.words.mark_tempos import mark_tempos
from engine.words.movement_starts import find_starts
from engine.words.text_positions import placed_systems
from engine.words.titles import composer, movement_title, score_title, shown


def read_directions(layout: Layout) -> None:
    """Mark the measures, and name the score, from the systems' words. Metres must be settled first."""
    systems = list(placed_systems(layout))
    if not systems:
        return
    for placed in systems:
        mark_directions(placed)
    title = score_title(systems[0].system)
    layout.title = shown(title) if title else layout.title
    layout.composer = composer(systems[0].system, title) or layout.composer
    starts = find_starts(layout, systems)
    for placed in starts:
        placed.system.measures[0].movement = movement_title(placed.system, None if placed.first else title)
    measures = list(layout.measures())
    for start, stop in pairwise([*(placed.first for placed in starts), len(measures)]):
        settle_jumps(measures[start:stop])
    mark_tempos(systems)
