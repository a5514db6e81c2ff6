"""The player's settings for a score: tempos, metre, repeats, bookmarks and learned timing.

They are the same on every device, and name measures by their places.
"""

from collections.abc import Mapping
from typing import Annotated, Any, TypeVar

import msgspec
from msgspec import Meta, Struct

from engine.errors import StandError
from engine.layout import Tempo
from stand.library.documents import Document
from stand.library.places import Place
from stand.tempo import MAX_BEAT_QUARTERS, MAX_PER_MINUTE

S = TypeVar("S", bound=Struct)

Count = Annotated[int, Meta(ge=1, le=64)]
Seconds = Annotated[float, Meta(gt=0, le=24 * 3600)]


class Practice(Struct):
    tempo: Tempo | None = None  # of the first movement; None keeps the score's own
    tempos: list[tuple[Place, Tempo]] = []  # of later movements, by their first measures
    metre: tuple[Count, Count] | None = None  # replaces every printed one
    repeats: bool = True
    repeats_off: list[Place] = []
    bookmarks: list[tuple[Place, Annotated[str, Meta(max_length=100)]]] = []
    timing: list[tuple[Place, Count, Seconds]] = []  # a measure, which time through, and how long it took
    follow_timing: bool = True

    def __post_init__(self) -> None:
        for tempo in (self.tempo, *(own for _, own in self.tempos)):
            check_tempo(tempo)


PRACTICE = Document("practice", Practice, format=1, shared=False)


def check_tempo(tempo: Tempo | None) -> None:
    if tempo and not (0 < tempo.per_minute <= MAX_PER_MINUTE and 0 < tempo.beat <= MAX_BEAT_QUARTERS):
        raise ValueError(f"a tempo must be above 0 and at most {MAX_PER_MINUTE:,} beats a minute")


def amended(old: S, changes: Mapping[str, Any]) -> S:
    """Replace only the fields named, so that what another device set in the others stays."""
    if unknown := sorted(set(changes) - set(old.__struct_fields__)):
        raise StandError(f"There is no setting called {unknown[0]!r}.")
    try:
        return msgspec.convert(msgspec.to_builtins(old) | dict(changes), type(old))
    except msgspec.ValidationError as error:
        raise StandError(f"That setting is not valid: {error}.") from error
