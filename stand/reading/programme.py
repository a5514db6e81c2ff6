"""What the reading page plays: one score, or a concert set."""

from typing import Any

from msgspec import Struct, field
from msgspec.structs import replace

from stand.library import Library, NotFoundError
from stand.library.places import Place
from stand.reading.practice import PRACTICE, Practice
from stand.sets.model import ConcertSet, Item


class Number(Struct):
    """One item, with the settings it is played by."""

    id: str
    kind: str
    title: str
    composer: str = ""
    seconds: float | None = None
    then: str = "wait"
    pause: float = 0.0
    entry: str | None = None
    practice: Practice = field(default_factory=Practice)
    cuts: list[tuple[Place, Place]] = []
    view: dict[str, Any] = {}


class Programme(Struct):
    title: str
    items: list[Number]
    set: str | None = None


def of_entry(library: Library, entry_id: str) -> Programme:
    entry = library.entry(entry_id)
    practice = library.read(entry.id, PRACTICE)
    number = Number(entry.id, "piece", entry.title, entry.composer, entry=entry.id, practice=practice)
    return Programme(entry.title, [number])


def of_set(library: Library, concert: ConcertSet) -> Programme:
    return Programme(concert.name, [number_of(library, item) for item in concert.items], concert.id)


def number_of(library: Library, item: Item) -> Number:
    """An item's own choices replace those made when the score is read by itself."""
    title = item.text or item.kind.capitalize()
    number = Number(item.id, item.kind, title, seconds=item.seconds, then=item.then, pause=item.pause)
    if item.kind != "piece":
        return number
    try:
        (alone,) = of_entry(library, item.entry or "").items
    except NotFoundError:
        return replace(number, kind="note", title="This score is no longer in the library.", then="wait")
    practice = replace(
        alone.practice,
        tempo=item.tempo or alone.practice.tempo,
        follow_timing=alone.practice.follow_timing and item.tempo is None,
        repeats=item.repeats,
        repeats_off=item.repeats_off,
    )
    named = replace(number, title=alone.title, composer=alone.composer, entry=alone.entry)
    return replace(named, practice=practice, cuts=item.cuts, view=item.view)
