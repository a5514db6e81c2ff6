"""Sets a whole score's jumps, movements, tempos and title, from the words of its systems."""

from itertools import pairwise

from engine.layout import Layout
from engine.words.assign_jumps import assign_jumps, resolve_codas
from engine.words.assign_tempos import assign_tempos
from engine.words.movement_starts import find_starts
from engine.words.text_positions import indexed_systems
from engine.words.titles import composer, display_text, movement_title, score_title


def read_directions(layout: Layout) -> None:
    """Mark the measures, and name the score, from the systems' words. Metres must be known first."""
    systems = list(indexed_systems(layout))
    if not systems:
        return
    for indexed in systems:
        assign_jumps(indexed)
    title = score_title(systems[0].system)
    layout.title = display_text(title) if title else layout.title
    layout.composer = composer(systems[0].system, title) or layout.composer
    starts = find_starts(layout, systems)
    for indexed in starts:
        indexed.system.measures[0].movement = movement_title(indexed.system, None if indexed.first else title)
    measures = list(layout.measures())
    for start, stop in pairwise([*(indexed.first for indexed in starts), len(measures)]):
        resolve_codas(measures[start:stop])
    assign_tempos(systems)
