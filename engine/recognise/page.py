"""From a surveyed page to its systems, measures and symbols."""

from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Grey
from engine.layout import Page, System
from engine.recognise.bar_lines import find_measures
from engine.recognise.grouping import Group, SpottedStaff, group_staves, in_reading_order
from engine.recognise.ledger import count_ledger_lines
from engine.recognise.listing import list_symbols
from engine.recognise.marks import read_marks
from engine.recognise.networks import chance
from engine.recognise.signatures import read_signatures
from engine.recognise.survey import Survey, survey
from engine.recognise.systems import weave
from engine.symbols import Symbol

DOUBTFUL = 1.5  # log odds below which a choice is shown to the player


@dataclass
class Reading:
    page: Page
    image: Grey  # upright, ink dark on even white paper
    symbols: list[list[Symbol]]  # for each system
    unused: list[System] = field(default_factory=list)  # staves that belong to no system, one each


def read_page(grey: Grey) -> Reading:
    """Find the music on a page, whichever way up it is."""
    return interpret(survey(grey))


def interpret(found: Survey) -> Reading:
    height, width = found.image.shape
    reading = Reading(Page(width, height, turn=found.turn), found.image, [])
    count_ledger_lines(
        [spots for trace, spots in zip(found.traces, found.spots, strict=True) if trace.lines == 5]
    )
    staves = [SpottedStaff(trace, spots) for trace, spots in zip(found.traces, found.spots, strict=True)]
    # A staff with nothing on it still belongs to its system, so group first.
    groups = group_staves(
        found.image, [staff for staff in staves if staff.trace.lines == 5 or _is_used(staff)]
    )
    groups = [group for group in map(_without_unused, groups) if group.staves]
    groups = in_reading_order([group for group in groups if _is_music(group, groups, width)])
    for group in groups:
        system, spots = weave(group.staves)
        margin, system.opens_repeat = find_measures(system, spots)
        read_signatures(system, spots)
        read_marks(system, spots)
        _note_doubts(system, group.margin, margin)
        reading.page.systems.append(system)
        reading.symbols.append(list_symbols(system, spots))
    used = {staff for group in groups for staff in group.staves}
    reading.unused = [staff.trace.alone() for staff in staves if staff not in used and staff.trace.lines > 1]
    if not groups and found.turn:
        reading.image = np.ascontiguousarray(np.rot90(found.image, -found.turn))
        reading.page, reading.unused = Page(reading.image.shape[1], reading.image.shape[0]), []
    return reading


def _without_unused(group: Group) -> Group:
    """Drop blank staves from both ends, unless the bar lines take them in."""
    for end in (0, -1):
        while group.staves and not _is_used(staff := group.staves[end]):
            if len(group.staves) > 1 and staff.bar_lines:
                break
            group.staves.pop(end)
    return group


def _is_used(staff: SpottedStaff) -> bool:
    if staff.trace.lines == 5:
        return (
            staff.music >= 2
            or len(staff.bar_lines) >= 2
            or bool(staff.clef and (staff.bar_lines or staff.music))
        )
    # Rules, tables and text pass for these rarer staves, so ask for more.
    return staff.clef in ("TAB", "percussion") or (len(staff.bar_lines) >= 2 and staff.trace.lines == 6)


def _is_music(group: Group, groups: list[Group], width: int) -> bool:
    """Leave out look-alikes, the sliver of a facing page, and an ossia, whose ink goes with its system."""
    own = group.staves[0]
    if not any(staff.clef for staff in group.staves) and sum(staff.music for staff in group.staves) < 3:
        return False  # a table's rules, or words on an empty staff
    if len(group.staves) == 1 and len(own.bar_lines) < 2:
        if not own.trace.whole:
            return False  # lines of small print, or an ornament
        if not own.clef and not own.bar_lines and own.music < own.length / 12:
            return False  # a neighbour's ink strays onto an empty staff
    longest = max((g.staves[0] for g in groups), key=lambda staff: staff.box[2] - staff.box[0])
    share = (own.box[2] - own.box[0]) / (longest.box[2] - longest.box[0])
    beside = own.box[0] > longest.box[2] or own.box[2] < longest.box[0]
    at_edge = own.box[0] < 3 * own.mesh.space or own.box[2] > width - 3 * own.mesh.space
    if beside and at_edge and share < 0.6:
        return False
    usual = max((staff.mesh.space for g in groups for staff in g.staves if staff.trace.lines == 5), default=0)
    alone_among_systems = len(group.staves) == 1 and any(len(g.staves) > 1 for g in groups)
    small = own.mesh.space < 0.85 * usual
    return not (
        (share < 0.7 and small) or (alone_among_systems and (small or (share < 0.6 and not own.clef)))
    )


def _note_doubts(system: System, grouping: float, bar_lines: float) -> None:
    margin = min(grouping, bar_lines)
    if grouping < DOUBTFUL:
        system.doubts.append("these staves may be grouped wrongly")
    if bar_lines < DOUBTFUL:
        system.doubts.append("a bar line may be missed or false")
    system.confidence = round(float(chance(np.array(margin))), 3)
