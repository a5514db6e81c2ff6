"""Finds the chords that the engraver moved to the right, to keep two voices from colliding."""

from engine.music.events import Event

MAX_DISPLACEMENT = 2.0  # staff spaces
DOT_WIDTH = 0.8  # staff spaces more after a dotted note
MAX_GAP = 0.45  # staff spaces between the two chords
REST_CLEARANCE = 3  # steps between the voices at which a rest still collides
NOTE_CLEARANCE = 1  # and a note


def mark_displaced(events: list[Event]) -> None:
    """Set `undisplaced_x` on each event that stands just right of one that it would collide with."""
    for index, event in enumerate(events):
        for other in reversed(events[:index]):
            dotted = other.options[0].dots > 0
            if event.x - other.x > MAX_DISPLACEMENT + DOT_WIDTH * dotted:
                break
            if other.staff != event.staff or not other.timed_cost == 0 == event.timed_cost:
                continue
            upper, lower = (event, other) if event.stem == "up" or other.stem == "down" else (other, event)
            two_voices = event.stem != other.stem or event.options[0].value != other.options[0].value
            clearance = REST_CLEARANCE if event.rest or other.rest else NOTE_CLEARANCE
            if two_voices and upper.heads[0].step - lower.heads[-1].step <= clearance:
                reach = (other.area[2] - other.area[0]) + MAX_GAP + DOT_WIDTH * dotted
                if event.x - other.x <= reach:
                    event.undisplaced_x = min(event.undisplaced_x, other.x)
