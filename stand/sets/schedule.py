"""Works out when each item of a set starts and ends."""

from msgspec import Struct

from engine.errors import StandError
from stand.library import CorrectedScore, Library
from stand.sets.item_playing import item_moments, item_practice
from stand.sets.model import ConcertSet, Item
from stand.timeline import Moment, duration


class Slot(Struct):
    """An item's time slot. Times are in seconds from the start."""

    item: Item
    title: str
    composer: str = ""
    seconds: float | None = None  # None where it is not known
    reckoned: float | None = None  # what it would be if the player had typed none
    start: float = 0.0
    end: float = 0.0
    score: CorrectedScore | None = None
    moments: list[Moment] = []
    problem: str | None = None  # why a prepared score cannot be opened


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
            slot.moments = item_moments(slot.score, item, item_practice(library, item))
        except StandError as error:
            slot.problem = str(error)
    # A duration typed in the library is for the piece as it stands there.
    changed = item.tempo or item.cuts or item.repeats_off or not item.repeats
    if slot.moments and (entry.seconds is None or changed):
        slot.reckoned = round(duration(slot.moments))  # whole seconds, so that the column adds up
    return slot
