"""Read and write layout.json.

In memory a page is upright and as large as its stored image. In the file it is as a viewer shows the source.
"""

from collections.abc import Callable
from pathlib import Path

import msgspec
from msgspec.structs import replace

from engine.atomic_file import write_atomically
from engine.errors import StandError
from engine.folder import damaged, layout_path, read_versioned
from engine.layout import FORMAT, Box, Layout, Page, Point, System

Move = Callable[[float, float], Point]


def read_layout(folder: Path) -> Layout:
    """Read a prepared folder's layout, with every page upright."""
    path = layout_path(folder)
    if not path.is_file():
        raise StandError(f"{folder}: this is not a prepared score. Make one with `stand prepare`.")
    data = read_versioned(path, FORMAT)
    try:
        layout = msgspec.json.decode(data, type=Layout)
        for index, page in enumerate(layout.pages):  # in place, so that a long book is not in memory twice
            layout.pages[index] = _as_upright(page)
        return layout
    except (msgspec.DecodeError, ZeroDivisionError) as error:
        raise damaged(path, error) from error


def write_layout(folder: Path, layout: Layout) -> None:
    """Write a layout whose pages are upright into a prepared folder."""
    shown = replace(layout, pages=[as_shown(page) for page in layout.pages])
    write_atomically(layout_path(folder), msgspec.json.encode(shown))


def shown_size(page: Page) -> tuple[int, int]:
    """Return the width and height of an upright page as a viewer shows its source."""
    width, height = _turned_size(page.width, page.height, page.turn)
    return round(width * page.scale[0]), round(height * page.scale[1])


def to_shown(page: Page) -> Move:
    """Return the map from an upright page's pixels to the viewer's."""

    def move(x: float, y: float) -> Point:
        x, y = _turn(x, y, page.width, page.height, -page.turn)
        return round(x * page.scale[0], 2), round(y * page.scale[1], 2)

    return move


def to_upright(page: Page) -> Move:
    """Return the map from the viewer's pixels to an upright page's."""
    width, height = _turned_size(page.width, page.height, page.turn)

    def move(x: float, y: float) -> Point:
        x, y = _turn(x / page.scale[0], y / page.scale[1], width, height, page.turn)
        return round(x, 2), round(y, 2)

    return move


def move_box(box: Box, move: Move) -> Box:
    """Return a box through one of the maps that `to_shown` and `to_upright` give."""
    (x0, y0), (x1, y1) = move(box[0], box[1]), move(box[2], box[3])
    return min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)


def as_shown(page: Page) -> Page:
    """Return an upright page as the file holds it."""
    if _is_shown_unchanged(page):
        return page
    width, height = shown_size(page)
    move = to_shown(page)
    return replace(page, width=width, height=height, systems=[_moved(s, move) for s in page.systems])


def _as_upright(shown: Page) -> Page:
    if _is_shown_unchanged(shown):
        return shown
    width, height = round(shown.width / shown.scale[0]), round(shown.height / shown.scale[1])
    width, height = _turned_size(width, height, shown.turn)
    page = replace(shown, width=width, height=height)
    move = to_upright(page)
    return replace(page, systems=[_moved(system, move) for system in shown.systems])


def _is_shown_unchanged(page: Page) -> bool:
    return page.turn % 4 == 0 and page.scale == (1.0, 1.0)


def _turned_size(width: int, height: int, quarters: int) -> tuple[int, int]:
    return (height, width) if quarters % 2 else (width, height)


def _turn(x: float, y: float, width: float, height: float, quarters: int) -> Point:
    """Follow a point as its page turns anticlockwise."""
    for _ in range(quarters % 4):
        x, y, width, height = y, width - x, height, width
    return x, y


def _moved(system: System, move: Move) -> System:
    staves = [
        replace(
            staff, box=move_box(staff.box, move), lines=[[move(*p) for p in line] for line in staff.lines]
        )
        for staff in system.staves
    ]
    measures = [replace(measure, box=move_box(measure.box, move)) for measure in system.measures]
    return replace(system, box=move_box(system.box, move), staves=staves, measures=measures)
