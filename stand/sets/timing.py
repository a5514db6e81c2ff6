"""What each item of a set plays, and for how long."""

from typing import NamedTuple

from msgspec import Struct

from engine.errors import StandError
from engine.unfold import list_repeats, unfold
from stand.library import Library, Score
from stand.library.places import measure_at
from stand.reading.practice import Practice
from stand.reading.programme import number_of
from stand.sets.model import ConcertSet, Item
from stand.sets.pacing import paced
from stand.timeline import Moment, duration, timeline


class Choices(NamedTuple):
    repeats_off: list[int]  # the last measure of each repeat that is not taken
    cuts: list[tuple[int, int]]


def choices(score: Score, item: Item) -> Choices:
    """Find an item's places in the score as it is now."""
    layout = score.layout
    if item.repeats:
        off = [found for place in item.repeats_off if (found := measure_at(layout, place)) is not None]
    else:
        off = [repeat.last for repeat in list_repeats(layout, score.measures)]
    ends = [(measure_at(layout, first), measure_at(layout, last)) for first, last in item.cuts]
    return Choices(off, [(first, last) for first, last in ends if first is not None and last is not None])


def moments(score: Score, item: Item, practice: Practice) -> list[Moment]:
    """Return the measures of a piece as the clock will play them."""
    off, cuts = choices(score, item)
    written = timeline(score.layout, unfold(score.layout, off, cuts, score.measures))
    return list(paced(score.layout, written, practice))


class Slot(Struct):
    """An item's place in the evening. Times are in seconds from the start."""

    item: Item
    title: str
    composer: str = ""
    seconds: float | None = None  # None where it is not known
    reckoned: float | None = None  # what it would be if the player had typed none
    start: float = 0.0
    end: float = 0.0
    score: Score | None = None
    moments: list[Moment] = []
    trouble: str | None = None  # why a prepared score cannot be opened


class Schedule(Struct):
    concert: ConcertSet
    slots: list[Slot]
    total: float

    @property
    def spare(self) -> float | None:
        """Seconds under the limit; below zero when the set runs over."""
        return None if self.concert.limit is None else self.concert.limit - self.total

    @property
    def untimed(self) -> int:
        return sum(slot.seconds is None and slot.item.kind != "note" for slot in self.slots)


def schedule(library: Library, concert: ConcertSet) -> Schedule:
    """Time a set. Timed pauses count; waits cannot."""
    slots: list[Slot] = []
    now = 0.0
    for item in concert.items:
        if slots and slots[-1].item.then == "pause":
            now += slots[-1].item.pause
        slot = (
            _piece(library, item) if item.kind == "piece" else Slot(item, item.text or item.kind.capitalize())
        )
        slot.seconds = slot.reckoned if item.seconds is None else item.seconds
        slot.start, slot.end = now, now + (slot.seconds or 0)
        slots.append(slot)
        now = slot.end
    return Schedule(concert, slots, now)


def _piece(library: Library, item: Item) -> Slot:
    entry = library.entry(item.entry or "")
    slot = Slot(item, entry.title, entry.composer, reckoned=entry.seconds)
    if entry.prepared:
        try:
            slot.score = library.score(entry.id)
            slot.moments = moments(slot.score, item, number_of(library, item).practice)
        except StandError as error:
            slot.trouble = str(error)
    # A duration typed in the library is for the piece as it stands there.
    changed = item.tempo or item.cuts or item.repeats_off or not item.repeats
    if slot.moments and (entry.seconds is None or changed):
        slot.reckoned = round(duration(slot.moments))  # whole seconds, so that the column adds up
    return slot
