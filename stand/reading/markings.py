"""The player's markings. Marks are only added or erased, so changes merge the same in any order."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from stand.library import Document

MarkId = Annotated[str, Meta(pattern=r"\A[A-Za-z0-9_-]{1,40}\Z")]
Share = Annotated[float, Meta(ge=-10, le=10)]  # of the upright page; a stroke may leave it


class Stroke(Struct):
    """The part of a mark that goes with one measure."""

    anchor: tuple[Annotated[int, Meta(ge=0)], Share, Share]  # a page, and a point on the measure's staff
    points: Annotated[list[tuple[Share, Share]], Meta(min_length=1, max_length=20_000)]


class Marking(Struct):
    id: MarkId
    kind: Literal["pen", "highlighter", "text"]
    colour: Annotated[str, Meta(pattern=r"\A#[0-9a-f]{6}\Z")]
    size: Annotated[float, Meta(gt=0, le=1)]  # thickness or letter height, as a share of the page's width
    strokes: Annotated[list[Stroke], Meta(min_length=1, max_length=4000)]
    text: Annotated[str, Meta(max_length=200)] = ""


class MarkingsChange(Struct):
    add: list[Marking] = []
    erase: list[MarkId] = []


class Markings(Struct):
    marks: list[Marking] = []
    erased: list[MarkId] = []  # kept, so that a change sent twice cannot bring a mark back

    def merged(self, change: MarkingsChange) -> "Markings":
        erased = {*self.erased, *change.erase}
        marks = {mark.id: mark for mark in (*self.marks, *change.add) if mark.id not in erased}
        return Markings(list(marks.values()), sorted(erased))


MARKINGS = Document("markings", Markings, format=1, shared=True)
