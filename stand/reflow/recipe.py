"""The patches that a line is painted from. They refer to a source system by its place in the score."""

from msgspec import Struct

from engine.layout import Box


class Run(Struct, tag=True, array_like=True):
    """Measures that follow each other in one system, on all the staves shown."""

    source: int
    source_xs: list[float]  # system units; they land on `xs`
    xs: list[float]
    staves: list[tuple[int, float, float]]  # each one's index, and where its top and bottom lines land
    without: list[int]  # marks that are painted elsewhere
    joined: bool  # the staves go on after it


class Brace(Struct, tag=True, array_like=True):
    """A system's brace and opening line, drawn out to fit the staves of a line."""

    source: int
    x: float  # where the system's left edge lands
    staves: list[tuple[int, float, float]]


class Cutting(Struct, tag=True, array_like=True):
    """A printed clef, key or metre on its stretch of staff."""

    source: int
    area: Box
    box: Box
    loose: bool = False  # keep what does not touch the staff too, such as the 8 of a clef


class Stave(Struct, tag=True, array_like=True):
    """Empty staff lines, as heavy as the edition prints them."""

    source: int
    staff: int
    box: Box


class Stamp(Struct, tag=True, array_like=True):
    """Marks that have moved together."""

    source: int
    marks: list[int]
    area: Box
    box: Box


class Glyph(Struct, tag=True, array_like=True):
    """A sign that the score prints nowhere, from the music font."""

    character: str
    x: float
    y: float
    space: float


class Label(Struct, tag=True, array_like=True):
    """Words of our own, framed so that nobody takes them for the composer's."""

    text: str
    box: Box


class Rule(Struct, tag=True, array_like=True):
    """A black rectangle."""

    box: Box


class Fade(Struct, tag=True, array_like=True):
    """Turns the repeat dot that lies in a box grey."""

    box: Box


class Photo(Struct, tag=True, array_like=True):
    """Part of a page just as it is."""

    page: int
    area: Box  # page pixels
    box: Box


Patch = Run | Brace | Cutting | Stave | Stamp | Glyph | Label | Rule | Fade | Photo
