"""Options that several commands share."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from stand.library import Library

library_option = click.option(
    "--library",
    "root",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="The library's folder.  [default: your data folder]",
)


def open_library(root: Path | None, *, create: bool = True) -> "Library":
    """Open a library until the command ends."""
    from stand.library import Library, default_root

    root = root or default_root()
    if not create and not (root / "library.db").exists():
        raise click.ClickException(f"{root}: there is no library here.")
    return click.get_current_context().with_resource(Library(root))


def screen_size(
    _context: click.Context, _option: click.Parameter, text: str | None
) -> tuple[int, int] | None:
    if text is None:
        return None
    if not (found := re.fullmatch(r"(\d{1,6})[xX×](\d{1,6})", text.strip())):
        raise click.BadParameter("give the width and height in pixels, such as 1640x2360.")
    return int(found[1]), int(found[2])
