"""`stand prepare`."""

from pathlib import Path

import click

from stand.cli.progress import page_progress


@click.command()
@click.argument("files", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--out", required=True, type=click.Path(path_type=Path), help="The folder to write.")
def prepare(files: tuple[Path, ...], out: Path) -> None:
    """Find the music in FILES, which are one score."""
    from engine.prepare import prepare as run

    with page_progress() as progress:
        layout = run(files, out, progress=progress)
    click.echo(f"{len(layout.pages)} pages, {sum(1 for _ in layout.measures())} measures")
