"""`stand backup` and `stand restore`: copy the whole library out and back."""

from pathlib import Path

import click

from stand.cli.options import library_option, open_library


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@library_option
def backup(file: Path, root: Path | None) -> None:
    """Write the whole library to one ZIP file. The server may be running."""
    from stand.archive import is_archive
    from stand.archive.backup import back_up
    from stand.formatting import counted

    library = open_library(root, create=False)
    if file.exists():
        with file.open("rb") as stream:
            if not is_archive(stream):
                raise click.ClickException(
                    f"{file}: this file exists and is not a backup. Choose another name."
                )
    books, sets, faults = back_up(library, file)
    click.echo(f"Wrote {counted(books, 'score')} and {counted(sets, 'set')} to {file}")
    if faults:
        raise click.ClickException("\n".join(faults))


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@library_option
def restore(file: Path, root: Path | None) -> None:
    """Bring back the scores and sets of a backup. Those added since stay. The server may be running."""
    from stand.archive.restore import restore
    from stand.formatting import counted

    books, sets, undo, faults = restore(open_library(root), file)
    click.echo(f"Restored {counted(books, 'score')} and {counted(sets, 'set')}.")
    if undo:
        click.echo(f"To get back what this replaced, restore {undo}")
    if faults:
        raise click.ClickException("\n".join(faults))
