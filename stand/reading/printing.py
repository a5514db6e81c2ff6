"""A piece as screens for a PDF, with the player's choices and markings."""

from collections.abc import Iterator

import msgspec
from msgspec.structs import asdict, replace

from engine.errors import StandError
from stand.library import Library
from stand.reading.composer import Edition, line_of
from stand.reading.ink import Ink
from stand.reading.markings import MARKINGS
from stand.reading.model import Request
from stand.reading.programme import Number, number_of
from stand.reflow import Settings, Sheet, sheets
from stand.sets.model import Item

VIEWED = ("view", "written", "measures_per_line", "lines_per_screen", "source_breaks", "staves")


def request_for(number: Number, settings: Settings) -> Request:
    """Return what a device with these settings would ask for. The item's own view comes first."""
    practice = number.practice
    fields = asdict(settings) | {name: number.view[name] for name in VIEWED if name in number.view}
    fields |= {"repeats": practice.repeats, "repeats_off": practice.repeats_off, "cuts": number.cuts}
    try:
        return msgspec.convert(fields, Request)
    except msgspec.ValidationError as error:
        raise StandError(f"{number.title}: its view in this set is not valid ({error}).") from error


def piece_sheets(library: Library, item: Item, settings: Settings) -> Iterator[Sheet]:
    edition = Edition(library.score(item.entry or ""))
    made = edition.compose(request_for(number_of(library, item), settings))
    ink = Ink(library.read(edition.score.entry.id, MARKINGS).marks, edition.bars)
    if made.reflowed is None:
        yield from (Sheet(ink.paint(made.painters[line.key](), [(line, 0)])) for line in made.plan.lines)
        return
    lines, pages = made.reflowed.lines, edition.score.pages
    own = [
        s for s in made.reflowed.screens if any(lines[k].measures or lines[k].page in pages for k in s.lines)
    ]
    plan = replace(made.reflowed, screens=own)
    for screen, sheet in zip(own, sheets(edition.music, plan), strict=True):
        shown = [(line_of(lines[k]), top) for k, top in zip(screen.lines, screen.tops, strict=True)]
        yield Sheet(ink.paint(sheet.image, shown), sheet.bookmarks)
