"""Finds where a new movement or piece starts, by adding up the evidence for it at each system."""

from itertools import pairwise
from statistics import median

from engine.layout import Layout, Measure, System
from engine.sections import ends_section
from engine.words.alphabet import count_letters
from engine.words.parse_headings import is_capitalised, is_form, is_number, is_section
from engine.words.parse_jumps import parse_direction
from engine.words.parse_tempos import METRONOME_MARK, suggested_per_minute
from engine.words.text_positions import (
    IndexedSystem,
    is_above_or_in_margin,
    is_at_start,
    is_centred,
    is_in_margin,
)

MIN_WEIGHT = 4.5  # of the evidence, for a movement to start
MIN_DOUBT_WEIGHT = MIN_WEIGHT - 0.5  # for a doubt to be raised

# The weights of the evidence.
FINAL_BAR_WEIGHT = 2.0  # the system before ends with a final bar line
DOUBLE_BAR_WEIGHT = 1.0  # or with a double bar or a repeat sign
SINGLE_BAR_WEIGHT = -1.5  # or with neither
CLOSING_MARK_WEIGHT = 0.5  # it ends with a jump, a Fine or a fermata
COURTESY_PENALTY = 1.5  # it ends with a courtesy key or metre
METRE_WEIGHT = 2.0  # the system opens with a metre
NO_METRE_WEIGHT = -1.0
INDENT_WEIGHT = 2
TEMPO_WEIGHT = 1.0
TITLE_WEIGHT = 1.5  # a number, a form or a large line

MIN_INDENT = 2.0  # staff spaces
INDENT_NEIGHBOURS = 4  # systems against which an indent is measured
MIN_HEADING_SIZE = 1.3  # staff spaces
MIN_TITLE_SIZE = 1.9  # staff spaces, for a line that is no number or form
MIN_TITLE_LETTERS = 5
MAX_TITLE_OFFSET = 0.2  # share of a system's length: see `is_centred`
SECTION_HEADING_SHARE = 0.6  # of a system's length, within which "Trio" or "Var." begins
UNSURE_START = "A new movement may start here"


def find_starts(layout: Layout, systems: list[IndexedSystem]) -> list[IndexedSystem]:
    """Return the systems that open a movement. Jumps, Fines, trios and codas must be marked already."""
    starts = systems[:1]
    for before, indexed in pairwise(systems):
        weight = (
            _ending_weight(before.system) + _opening_weight(indexed.system) + _heading_weight(indexed.system)
        )
        same_page = [other for other in systems if other.page == indexed.page]
        weight += INDENT_WEIGHT * (_indent(indexed, same_page) > MIN_INDENT)
        first = indexed.system.measures[0]
        if _is_section(indexed.system, before.system.measures[-1]):
            continue
        if weight >= MIN_WEIGHT:
            starts.append(indexed)
        elif weight >= MIN_DOUBT_WEIGHT and UNSURE_START not in first.doubts:
            first.doubts = [*first.doubts, UNSURE_START]
    return _without_trios(starts, list(layout.measures()))


def _ending_weight(system: System) -> float:
    last = system.measures[-1]
    weight = (
        FINAL_BAR_WEIGHT
        if last.bar_line == "final" and not last.repeat_end
        else DOUBLE_BAR_WEIGHT
        if ends_section(last)
        else SINGLE_BAR_WEIGHT
    )
    weight += CLOSING_MARK_WEIGHT * bool(last.jump or last.fine or last.fermata)
    # Courtesy signatures never announce the next piece's key or metre.
    courtesy = any(sign.role == "courtesy" and sign.kind != "clef" for sign in system.signs)
    return weight - COURTESY_PENALTY * courtesy


def _opening_weight(system: System) -> float:
    if any(sign.kind == "metre" and sign.role == "header" for sign in system.signs):
        return METRE_WEIGHT
    return NO_METRE_WEIGHT if system.header else 0.0


def _heading_weight(system: System) -> float:
    lines = [w for w in system.words if is_above_or_in_margin(w) and not parse_direction(w.text)]
    opening = [w for w in lines if is_at_start(w, system) and is_capitalised(w.text)]
    centred = [w for w in lines if is_centred(w, system, MAX_TITLE_OFFSET)]
    tempo = any(suggested_per_minute(w.text) or METRONOME_MARK.search(w.text) for w in opening)
    named = any(is_form(w.text) for w in opening) or any(
        is_number(w.text)
        or is_form(w.text)
        or (w.size > MIN_TITLE_SIZE and count_letters(w.text) >= MIN_TITLE_LETTERS)
        for w in centred + [w for w in lines if is_in_margin(w)]
        if is_capitalised(w.text) and w.size > MIN_HEADING_SIZE
    )
    return TEMPO_WEIGHT * tempo + TITLE_WEIGHT * named


def _indent(indexed: IndexedSystem, page: list[IndexedSystem]) -> float:
    """Return how far a system starts right of its neighbours, which a crooked page moves too."""
    system = indexed.system
    nearest = sorted((p for p in page if p is not indexed), key=lambda p: abs(p.first - indexed.first))
    others = nearest[:INDENT_NEIGHBOURS]
    if not others:
        return 0.0
    space = (system.box[2] - system.box[0]) / system.length
    lefts = sorted(other.system.box[0] for other in others)
    return (system.box[0] - median(lefts[: len(lefts) // 2 + 1])) / space


def _is_section(system: System, last: Measure) -> bool:
    first = system.measures[0]
    if first.trio or first.coda or "coda" in (last.jump or ""):
        return True
    near = (
        w for w in system.words if is_above_or_in_margin(w) and is_at_start(w, system, SECTION_HEADING_SHARE)
    )
    return any(is_section(words.text) and is_capitalised(words.text) for words in near)


def _without_trios(starts: list[IndexedSystem], measures: list[Measure]) -> list[IndexedSystem]:
    """Join a trio whose heading was not read: it follows a Fine, and its da capo has none of its own."""
    kept = starts[:1]
    for indexed, stop in zip(
        starts[1:], [*(start.first for start in starts[2:]), len(measures)], strict=False
    ):
        earlier, own = measures[kept[-1].first : indexed.first], measures[indexed.first : stop]
        waits = earlier[-1].fine and not any(measure.jump for measure in earlier)
        returns = any(m.jump in ("dc", "dc_al_fine") for m in own) and not any(
            m.fine or m.trio for m in own[:-1]
        )
        if not (waits and returns):
            kept.append(indexed)
    return kept
