"""A concert set: pieces, intervals and notes in order."""

from typing import Annotated, Any, Literal

from msgspec import Meta, Struct

from engine.layout import Tempo
from stand.library.format_versions import Upgrades
from stand.library.model import Id
from stand.library.normalise_text import MAX_TITLE_LETTERS
from stand.library.places import Place
from stand.tempo import MAX_BEAT_QUARTERS, MAX_PER_MINUTE

FORMAT = 1
UPGRADES: Upgrades = {}

Seconds = Annotated[float, Meta(ge=0, le=24 * 3600)]
ShortText = Annotated[str, Meta(max_length=MAX_TITLE_LETTERS)]
MIN_BEAT_QUARTERS = 1 / 16


class Item(Struct):
    """One line of a set. The fields from `entry` on matter only for a piece."""

    id: Annotated[str, Meta(pattern=r"\A[A-Za-z0-9_-]{1,40}\Z")]  # unique in its set; stays when it is moved
    kind: Literal["piece", "interval", "note"] = "piece"
    text: Annotated[str, Meta(max_length=2000)] = ""  # a note's words or an interval's name
    seconds: Seconds | None = None  # how long it lasts; for a piece, None lets the clock work it out
    then: Literal["wait", "pause", "attacca"] = "wait"
    pause: Seconds = 10.0  # before the next item, when `then` is "pause"
    entry: str | None = None
    tempo: Tempo | None = None  # None: the score's own
    repeats: bool = True  # False: none is taken
    repeats_off: list[Place] = []  # the measures whose closing repeat sign is not taken
    cuts: list[tuple[Place, Place]] = []  # first and last measure left out
    view: dict[str, Any] = {}  # reading-page settings that replace the device's own

    def __post_init__(self) -> None:
        if self.tempo and not (
            1 <= self.tempo.per_minute <= MAX_PER_MINUTE
            and MIN_BEAT_QUARTERS <= self.tempo.beat <= MAX_BEAT_QUARTERS
        ):
            raise ValueError(f"the tempo must be from 1 to {MAX_PER_MINUTE} beats a minute")


class ConcertSet(Struct):
    id: Id
    name: ShortText
    items: Annotated[list[Item], Meta(max_length=500)] = []
    limit: Seconds | None = None  # the time allowed
    details: ShortText = ""  # place, date, performers: printed under the name
    revision: int = 0  # counts saves, so that one device cannot undo another's unawares
    binned: float | None = None
    format: int = FORMAT
