"""Chooses the view in which a set's item is exported."""

import msgspec
from msgspec.structs import asdict

from engine.errors import StandError
from stand.reading.model import ViewRequest
from stand.reading.programme import ProgrammeItem
from stand.reflow import Settings

ITEM_VIEW_FIELDS = ("view", "written", "measures_per_line", "lines_per_screen", "source_breaks", "staves")


def request_for(item: ProgrammeItem, settings: Settings) -> ViewRequest:
    """Return what a device with these settings would ask for. The item's own view comes first."""
    fields = asdict(settings) | {name: item.view[name] for name in ITEM_VIEW_FIELDS if name in item.view}
    fields |= {"repeats": item.practice.repeats, "repeats_off": item.practice.repeats_off, "cuts": item.cuts}
    try:
        return msgspec.convert(fields, ViewRequest)
    except msgspec.ValidationError as error:
        raise StandError(f"{item.title}: its view in this set is not valid ({error}).") from error
