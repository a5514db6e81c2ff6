"""Leave out staves that are not part of the music: empty ones, look-alikes, ossias and a facing page's."""

from engine.recognise.detected_staff import DetectedStaff
from engine.recognise.network_spec import UNPITCHED_CLEFS
from engine.recognise.staff_grouping import StaffGroup

MIN_NOTES, MIN_BAR_LINES = 2, 2  # either shows that a five-line staff is in use
MIN_NOTES_WITHOUT_CLEF = 3  # in a group
MAX_SPACES_PER_NOTE = 12  # on a staff with no clef and no bar line
PAGE_EDGE = 3  # staff spaces
SMALL_STAFF = 0.85  # of the page's largest staff space
# Widths, as shares of the page's widest system
MAX_SLIVER_WIDTH = 0.6
MAX_SMALL_OSSIA_WIDTH = 0.7
MAX_FULL_SIZE_OSSIA_WIDTH = 0.6


def is_used(staff: DetectedStaff) -> bool:
    barred = len(staff.bar_lines) >= MIN_BAR_LINES
    if staff.trace.lines == 5:
        return (
            staff.note_count >= MIN_NOTES
            or barred
            or bool(staff.clef and (staff.bar_lines or staff.note_count))
        )
    # Rules, tables and text pass for these rarer staves, so ask for more.
    return staff.clef in UNPITCHED_CLEFS or (barred and staff.trace.lines == 6)


def keep_music(groups: list[StaffGroup], page_width: int) -> list[StaffGroup]:
    """Return the groups that are systems. An ossia is none: its ink goes with the system beside it."""
    groups = [group for group in map(_without_empty_ends, groups) if group.staves]
    return [
        group
        for group in groups
        if not (_is_look_alike(group) or _is_sliver(group, groups, page_width) or _is_ossia(group, groups))
    ]


def _without_empty_ends(group: StaffGroup) -> StaffGroup:
    """Drop empty staves from the top and bottom, unless the bar lines take them in."""
    for end in (0, -1):
        while group.staves and not is_used(staff := group.staves[end]):
            if len(group.staves) > 1 and staff.bar_lines:
                break
            group.staves.pop(end)
    return group


def _is_look_alike(group: StaffGroup) -> bool:
    staves, top = group.staves, group.staves[0]
    if not any(s.clef for s in staves) and sum(s.note_count for s in staves) < MIN_NOTES_WITHOUT_CLEF:
        return True  # a table's rules, or words on an empty staff
    if len(staves) == 1 and len(top.bar_lines) < MIN_BAR_LINES:
        if not top.trace.complete:
            return True  # lines of small print, or an ornament
        if not top.clef and not top.bar_lines and top.note_count < top.length / MAX_SPACES_PER_NOTE:
            return True  # a neighbour's ink reaches onto an empty staff
    return False


def _is_sliver(group: StaffGroup, groups: list[StaffGroup], page_width: int) -> bool:
    """Tell whether this is the edge of the facing page."""
    top, widest = group.staves[0], _widest(groups)
    left, _, right, _ = top.box
    beside = left > widest.box[2] or right < widest.box[0]
    edge = PAGE_EDGE * top.mesh.space
    at_edge = left < edge or right > page_width - edge
    return beside and at_edge and _width(top) / _width(widest) < MAX_SLIVER_WIDTH


def _is_ossia(group: StaffGroup, groups: list[StaffGroup]) -> bool:
    top = group.staves[0]
    share = _width(top) / _width(_widest(groups))
    usual = max((staff.mesh.space for g in groups for staff in g.staves if staff.trace.lines == 5), default=0)
    alone_among_systems = len(group.staves) == 1 and any(len(g.staves) > 1 for g in groups)
    if top.mesh.space < SMALL_STAFF * usual:
        return alone_among_systems or share < MAX_SMALL_OSSIA_WIDTH
    return alone_among_systems and share < MAX_FULL_SIZE_OSSIA_WIDTH and not top.clef


def _widest(groups: list[StaffGroup]) -> DetectedStaff:
    return max((group.staves[0] for group in groups), key=_width)


def _width(staff: DetectedStaff) -> float:
    return staff.box[2] - staff.box[0]
