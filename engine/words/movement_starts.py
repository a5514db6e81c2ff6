"""Finds where a new movement or piece starts, by weighing what an engraver does there."""

from itertools import pairwise
from statistics import median

from engine.layout import Layout, Measure, System
from engine.words.parse_headings import is_capitalised, is_form, is_number, is_section
from engine.words.parse_jumps import direction
from engine.words.parse_tempos import MARK, pace
from engine.words.text_positions import Placed, is_above, is_double, is_in_margin

ENOUGH = 4.5
INDENT = 2.0  # staff spaces
UNSURE_START = "A new movement may start here"


def find_starts(layout: Layout, systems: list[Placed]) -> list[Placed]:
    """Return the systems that open a movement. Jumps, Fines, trios and codas must be marked already."""
    starts = systems[:1]
    for before, placed in pairwise(systems):
        weight = _ending(before.system) + _opening(placed.system) + _heading(placed.system)
        weight += 2 * (_indent(placed, [other for other in systems if other.page == placed.page]) > INDENT)
        first = placed.system.measures[0]
        if _is_section(placed.system, before.system.measures[-1]):
            continue
        if weight >= ENOUGH:
            starts.append(placed)
        elif weight >= ENOUGH - 0.5 and UNSURE_START not in first.doubts:
            first.doubts = [*first.doubts, UNSURE_START]
    return _without_trios(starts, list(layout.measures()))


def _ending(system: System) -> float:
    last = system.measures[-1]
    weight = 2.0 if last.bar_line == "final" and not last.repeat_end else 1.0 if is_double(last) else -1.5
    weight += 0.5 * bool(last.jump or last.fine or last.fermata)
    # Nobody warns of the next piece's key or metre.
    return weight - 1.5 * any(sign.role == "courtesy" and sign.kind != "clef" for sign in system.signs)


def _opening(system: System) -> float:
    if any(sign.kind == "metre" and sign.role == "header" for sign in system.signs):
        return 2.0
    return -1.0 if system.header else 0.0


def _heading(system: System) -> float:
    lines = [w for w in system.words if (is_above(w) or is_in_margin(w)) and not direction(w.text)]
    opening = [w for w in lines if w.area[0] < 0.3 * system.length and is_capitalised(w.text)]
    centred = [w for w in lines if abs(w.area[0] + w.area[2] - system.length) < 0.2 * system.length]
    tempo = any(pace(w.text) or MARK.search(w.text) for w in opening)
    named = any(is_form(w.text) for w in opening) or any(
        is_number(w.text) or is_form(w.text) or (w.size > 1.9 and sum(map(str.isalpha, w.text)) > 4)
        for w in centred + [w for w in lines if is_in_margin(w)]
        if is_capitalised(w.text) and w.size > 1.3
    )
    return 1.0 * tempo + 1.5 * named


def _indent(placed: Placed, page: list[Placed]) -> float:
    """Return how far a system starts right of its neighbours, which a crooked page moves too."""
    system = placed.system
    others = sorted((p for p in page if p is not placed), key=lambda p: abs(p.first - placed.first))[:4]
    if not others:
        return 0.0
    space = (system.box[2] - system.box[0]) / system.length
    lefts = sorted(other.system.box[0] for other in others)
    return (system.box[0] - median(lefts[: len(lefts) // 2 + 1])) / space


def _is_section(system: System, last: Measure) -> bool:
    first = system.measures[0]
    if first.trio or first.coda or "coda" in (last.jump or ""):
        return True
    near = (w for w in system.words if (is_above(w) or is_in_margin(w)) and w.area[0] < 0.6 * system.length)
    return any(is_section(words.text) and is_capitalised(words.text) for words in near)


def _without_trios(starts: list[Placed], measures: list[Measure]) -> list[Placed]:
    """Join a trio whose heading was not read: it follows a Fine, and its da capo has none of its own."""
    kept = starts[:1]
    for placed, stop in zip(
        starts[1:], [*(start.first for start in starts[2:]), len(measures)], strict=False
    ):
        earlier, own = measures[kept[-1].first : placed.first], measures[placed.first : stop]
        waits = earlier[-1].fine and not any(measure.jump for measure in earlier)
        returns = any(m.jump in ("dc", "dc_al_fine") for m in own) and not any(
            m.fine or m.trio for m in own[:-1]
        )
        if not (waits and returns):
            kept.append(placed)
    return kept
