"""What chords owe to those beside them: a shove to the right, or a place under a beam."""

from itertools import groupby

from engine.music.events import Event

BEGIN, END = 1, 3  # in BEAMS


def mark_nudges(events: list[Event]) -> None:
    """Where two voices would collide, engravers move one a little to the right."""
    for index, event in enumerate(events):
        for other in reversed(events[:index]):
            dotted = other.options[0].dots > 0
            if event.x - other.x > 2.0 + 0.8 * dotted:
                break
            if other.staff != event.staff or not other.timed == 0 == event.timed:
                continue
            upper, lower = (event, other) if event.stem == "up" or other.stem == "down" else (other, event)
            voices = event.stem != other.stem or event.options[0].value != other.options[0].value
            room = 3 if event.rest or other.rest else 1
            if voices and upper.heads[0].step - lower.heads[-1].step <= room:
                reach = (other.area[2] - other.area[0]) + 0.45 + 0.8 * dotted
                if event.x - other.x <= reach:
                    event.nudged_from = min(event.nudged_from, other.x)


def count_beams(events: list[Event]) -> None:
    """Count the chords under each beam: three hint at a triplet that bears no number."""
    groups: list[list[Event]] = []
    unfinished: list[list[Event]] = []
    chords = [event for event in events if not event.rest and event.timed == 0]
    for event in chords:
        place = event.beam.index(max(event.beam))
        if place == 0 and event.options[0].value >= 1:
            continue
        group = _beam_for(event, unfinished, chords) if place > BEGIN else None
        if group is None:
            # One that seems unbeamed stays open too, in case the next chord says otherwise.
            unfinished = [g for g in unfinished if (g[-1].staff, g[-1].stem) != (event.staff, event.stem)]
            groups.append(group := [])
            unfinished.append(group)
        group.append(event)
        if place == END:
            unfinished = [g for g in unfinished if g is not group]
    for number, group in enumerate(groups):
        alike = [list(run) for _, run in groupby(group, key=lambda event: event.options[0].ticks)]
        for threes in (run for run in [group, *alike] if len(run) % 3 == 0):
            for event in threes[::3]:
                event.opens_three = True
        for place, event in enumerate(group):
            event.beamed_with, event.beam_place, event.beam_group = len(group), place, number


def _beam_for(event: Event, unfinished: list[list[Event]], chords: list[Event]) -> list[Event] | None:
    def likeness(group: list[Event]) -> float:
        last = group[-1]
        way = (last.staff, last.stem)
        if way == (event.staff, event.stem):
            return 3.0
        if any((c.staff, c.stem) == way and last.x < c.x < event.x + 0.8 for c in chords):
            return -1.0  # it carries on by itself
        return (1.0 + (last.staff == event.staff)) * (1 - last.beam[0]) - 0.5

    best = max((g for g in unfinished if event.x - g[-1].x > 0.8), key=likeness, default=None)
    return best if best and likeness(best) > 0 else None
