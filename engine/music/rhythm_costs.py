"""What notation makes unlikely, as costs to set beside the network's own."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from math import log

from engine.music.events import Event
from engine.music.model import PLAIN, QUARTER, Ratio
from engine.music.note_values import Option, cost

NEVER = 50.0
ENTER = 1.8  # a voice starts in mid-bar beside another
ENTER_ALONE = 3.0  # or on a staff that was silent without a rest
OVERLAP = 3.0  # or while one with the same stem direction still sounds
LEAVE = 2.2
LEAVE_ALONE = 5.5
CROSS = 2.0  # a voice changes staff
OTHER_BEAM = 1.5  # or joins a beam that another began
NUDGE = 0.7  # it was moved aside to make way
GAP = 6.5  # time passes that no symbol accounts for
LONG = 8.0  # the bar is overfull
BEYOND = 1.5  # for each further event that does not fit
LATE = 0.8  # an event leaves too little time for those after it
SHORT = 7.0
UNMARKED = 4.5  # a tuplet starts without its number
UNGROUPED = 3.0  # and without a beam to show it
ANOTHER = 0.2  # or straight after one like it
UNEVEN = 1.5  # its notes differ in length
REGROUPED = 3.0  # it runs on into another beam
DUPLET = 1.6  # for each of its notes
BROKEN_TUPLET = 7.0
OFF_BEAT = 1.0
TRIPLET: Ratio = (3, 2)


@dataclass(frozen=True, slots=True)
class Frame:
    """What is expected of a bar."""

    length: int | None  # None where the metre is unknown
    short: float = SHORT  # the cost of ending early
    beat: int = QUARTER
    triplets: bool = False  # the bars before had some, so their numbers may be left out
    on_beat: bool = True  # it starts on a downbeat, so times tell where the beats are

    @property
    def compound(self) -> bool:
        return self.beat % 9 == 0


def together(before: Event, event: Event) -> float:
    """The cost of sounding an event with the one to its left."""
    dx = event.nudged_from - before.x
    if dx > 0:
        dx = min(dx, abs(event.nudged_from - before.nudged_from))
    slack = 0.9 if event.rest or before.rest or "none" in (event.stem, before.stem) else 0.5
    price = 5 * max(0.0, dx - slack)
    return price + NUDGE * (event.x - before.x > 0.6)


def apart(before: Event, event: Event) -> float:
    """The cost of sounding an event after the one to its left."""
    dx = event.x - before.x
    return max(9 * max(0.0, 1.15 - dx), 1.5 * (event.nudged_from <= before.x))


def follows(before: Event, event: Event) -> float:
    """The cost of one event coming next after another in a voice."""
    if before.rest or event.rest:
        crossing = 0.0 if before.staff == event.staff else CROSS + 1
        note, rest = (event, before) if before.rest else (before, event)
        # Rests are moved up for the upper voice and down for the lower.
        step = rest.heads[0].step
        wrong_side = (note.stem == "up" and step < -2) or (note.stem == "down" and step > 2)
        return crossing + 0.5 * wrong_side + 0.05
    goes_on, carries_on = before.beam[1] + before.beam[2], event.beam[2] + event.beam[3]
    joined = goes_on * carries_on
    price = 0.6 * cost(joined + (1 - goes_on) * (1 - carries_on) + 0.004)
    if event.beam_place and before.beam_group != event.beam_group:
        price += OTHER_BEAM
    if before.staff != event.staff:
        return price + (CROSS * (1 - joined) + 0.5) * abs(before.staff - event.staff) ** 2
    leap = min(abs(before.heads[k].step - event.heads[k].step) for k in (0, -1))
    return price + (before.stem != event.stem) * (0.15 + joined) + 0.005 * leap


def starts(event: Event) -> float:
    """The cost, to its beam, of an event that nothing comes before."""
    return 0.0 if event.rest else 0.6 * cost(event.beam[0] + event.beam[1] + 0.01)


def stops(event: Event) -> float:
    return 0.0 if event.rest else 0.6 * cost(event.beam[0] + event.beam[3] + 0.01)


def ratios(event: Event, frame: Frame) -> tuple[float, list[tuple[Ratio, float]]]:
    """Return the cost of reading an event as plain, and of starting each kind of tuplet with it."""
    if event.certain:
        return (NEVER, [(TRIPLET, 0.0)]) if event.tuplet else (0.0, [])
    size = event.beamed_with
    if event.opens_three:
        unmarked = UNMARKED
    elif event.rest or size == 2:
        unmarked = UNMARKED + 1.5  # a rest may stand for one of the three
    else:
        unmarked = UNMARKED + UNGROUPED
    if frame.triplets:
        unmarked -= UNMARKED * 0.8
    if frame.compound and event.options[0].value >= 0.5:
        unmarked += 3  # here three to a beam is the rule
    marked = cost(event.tuplet) if event.tuplet > 0.05 else NEVER
    if not event.opens_three:
        marked += 2.5 if size % 3 == 0 else 0.5
    plain = min(1.5, 0.6 * cost(1 - event.tuplet))
    found = [(TRIPLET, min(marked, unmarked))]
    if size in (5, 7, 10, 14) and event.beam_place == 0:
        found.append(((5 if size % 5 == 0 else 7, 4), min(marked, UNMARKED + 0.5)))
    return plain, found


def another(event: Event) -> float:
    """The cost of starting a tuplet straight after one like it, or beside one."""
    return ANOTHER if event.opens_three else ANOTHER + (0.8 if event.beamed_with == 1 else 2.5)


def written_lengths(event: Event, frame: Frame) -> list[Option]:
    """In a compound metre, two or four under a beam may be duplets, which last as long as dotted notes."""
    first = event.options[0]
    if event.certain or first.dots or not frame.compound or event.beamed_with not in (2, 4):
        return event.options
    duplet = Option(DUPLET, first.ticks * 3 // 2, first.value, 1)
    return sorted([*(o for o in event.options if o.ticks != duplet.ticks or o.cost < DUPLET), duplet])


def carry_on(before: Event, event: Event, option: Option) -> float:
    """The cost of reading an event as part of a tuplet that has begun."""
    if event.certain:
        return 0.0 if event.tuplet else NEVER
    beamed = before.beamed_with > 1 or event.beamed_with > 1
    regrouped = beamed and event.beam_place == 0 and not (before.rest or event.rest)
    uneven = option.ticks != before.options[0].ticks
    return UNEVEN * uneven + REGROUPED * (regrouped and option.value == before.options[0].value)


def still_needed(events: list[Event]) -> list[int]:
    """Return the least time that each event leaves to be filled from its onset, even if all were triplets."""
    sure = [event for event in events if event.timed == 0]
    staves = {event.staff for event in sure}
    for staff in list(staves):
        if any(b.nudged_from - a.x < 1 for a, b in pairwise(e for e in sure if e.staff == staff)):
            staves.remove(staff)
    sums: Counter[tuple[int, str]] = Counter()
    needed = []
    for event in reversed(events):
        if event.timed == 0 and (event.staff in staves or not event.rest):
            # On a staff with one voice every chord counts; elsewhere those with stems the same way.
            sums[event.staff, "" if event.staff in staves else event.stem] += event.options[0].ticks
        needed.append(max(sums.values(), default=0) * 2 // 3)
    return needed[::-1]


def off_beat(onset: int, duration: int, event: Event) -> float:
    """Long notes and beams seldom start between the beats."""
    if onset % PLAIN:
        return 0.0
    grid = (onset & -onset) * PLAIN  # the longest plain value that divides the onset
    if not onset or grid >= QUARTER:
        return 0.0
    price = OFF_BEAT if duration > 3 * grid else 0.0
    if grid < QUARTER // 2 and event.beamed_with > 1 and event.beam_place == 0 and duration > grid:
        price += OFF_BEAT / 2
    return price


def ending(length: int, frame: Frame) -> float:
    """The cost of a bar's length, apart from overfilling, which is paid as it happens."""
    if length == frame.length:
        return 0.0
    odd = 2.0 * (length % PLAIN != 0) + 1.0 * (length % (QUARTER // 4) != 0)
    if frame.length is None or length > frame.length:
        return odd + (0.0 if frame.length is None else log(length / frame.length))
    return frame.short + odd
