"""What the commands that open a library share."""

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
