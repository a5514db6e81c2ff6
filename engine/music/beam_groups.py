"""Groups a measure's chords by the beam that they share."""

from itertools import groupby

from engine.music.events import Event

BEGIN, END = 1, 3  # indices in BEAMS
MIN_CHORD_DISTANCE = 0.8  # staff spaces between two chords of one beam

# How well a chord fits an unfinished beam. It joins the best, if that is above 0.
SAME_STEM_FIT = 3.0  # the same staff and stem direction
CONTINUED_FIT = -1.0  # the beam has a next chord of its own
OTHER_STEM_PENALTY = 0.5  # another staff or stem direction


def group_beams(events: list[Event]) -> None:
    """Count the chords under each beam: three hint at a triplet that bears no number."""
    groups: list[list[Event]] = []
    unfinished: list[list[Event]] = []
    chords = [event for event in events if not event.rest and event.timed_cost == 0]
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
            event.beam_size, event.beam_place, event.beam_group = len(group), place, number


def _beam_for(event: Event, unfinished: list[list[Event]], chords: list[Event]) -> list[Event] | None:
    """Return the unfinished beam that a chord continues, if any."""

    def fit(group: list[Event]) -> float:
        last = group[-1]
        way = (last.staff, last.stem)
        if way == (event.staff, event.stem):
            return SAME_STEM_FIT
        if any((c.staff, c.stem) == way and last.x < c.x < event.x + MIN_CHORD_DISTANCE for c in chords):
            return CONTINUED_FIT
        return (1.0 + (last.staff == event.staff)) * (1 - last.beam[0]) - OTHER_STEM_PENALTY

    best = max((g for g in unfinished if event.x - g[-1].x > MIN_CHORD_DISTANCE), key=fit, default=None)
    return best if best and fit(best) > 0 else None
