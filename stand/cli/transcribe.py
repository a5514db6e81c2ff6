"""The commands `stand transcribe` and `stand remove-staves`."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from engine.errors import StandError
from stand.cli.progress import page_progress

EXTENSIONS = ("musicxml", "mxl", "mid", "gmn", "json")
EXTENSION_ALIASES = {"xml": "musicxml", "midi": "mid"}
MAX_FLAGGED_BARS_LISTED = 12


@click.command()
@click.argument("files", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option(
    "--out",
    required=True,
    type=click.Path(path_type=Path, dir_okay=False),
    help="The file to write: .musicxml, .mxl, .mid, .gmn (GUIDO) or .json (symbols).",
)
@click.option(
    "--overlay",
    type=click.Path(path_type=Path, file_okay=False),
    help="A folder in which to draw the symbols on each page.",
)
def transcribe(files: tuple[Path, ...], out: Path, overlay: Path | None) -> None:
    """Read the notes in FILES, which are one score, or in one prepared folder."""
    from engine.atomic_file import write_atomically
    from engine.folder import read_symbols
    from engine.layout_file import read_layout

    extension = out.suffix.lower().removeprefix(".")
    extension = EXTENSION_ALIASES.get(extension, extension)
    if extension not in EXTENSIONS:
        raise StandError(f"{out}: the name must end in one of .{', .'.join(EXTENSIONS)}.")
    _refuse_to_overwrite_source(out, files)
    with _prepared(files, pictures=extension == "json" or overlay is not None) as folder:
        layout = read_layout(folder)
        if overlay or extension == "json":
            from engine.exports.symbol_boxes import list_symbols

            listed = list_symbols(layout, folder, overlay)
            if extension == "json":
                return write_atomically(out, listed)
        from engine.music import read_music
        from stand.exports.note_formats import export

        music = read_music(layout, (read_symbols(folder, page) for page in range(len(layout.pages))))
    write_atomically(out, export(music, extension, ", ".join(map(str, files))))
    for page in layout.pages:
        if page.error:
            click.echo(f"Page {page.number} was not read: {page.error}.", err=True)
    flagged = [passage for passage in music.passages if passage.bar.flag]
    notes = sum(len(chord.notes) for passage in music.passages for chord in passage.bar.chords)
    click.echo(f"{len(music.passages)} bars, {notes} notes, {len(flagged)} flagged")
    for passage in flagged[:MAX_FLAGGED_BARS_LISTED]:
        bar = "pick-up" if passage.measure.number is None else f"bar {passage.measure.number}"
        click.echo(f"  page {layout.pages[passage.page].number}, {bar}: {passage.bar.flag}")


@click.command()
@click.argument("image", type=click.Path(path_type=Path))
@click.option(
    "--out", required=True, type=click.Path(path_type=Path, dir_okay=False), help="The PNG to write."
)
def remove_staves(image: Path, out: Path) -> None:
    """Take the staff lines out of one page."""
    from engine import staff_removal
    from engine.atomic_file import write_atomically
    from engine.folder import encode_png

    if out.suffix.lower() != ".png":
        raise StandError(f"{out}: the name must end in .png.")
    _refuse_to_overwrite_source(out, (image,))
    write_atomically(out, encode_png(staff_removal.remove_staves(image)))


def _refuse_to_overwrite_source(out: Path, files: tuple[Path, ...]) -> None:
    from engine.folder import layout_path

    sources = [*files, *(layout_path(file) for file in files if file.is_dir())]
    if out.exists() and any(source.exists() and out.samefile(source) for source in sources):
        raise StandError(f"{out}: this is a source file, and those are never altered. Choose another name.")


@contextmanager
def _prepared(files: tuple[Path, ...], pictures: bool) -> Iterator[Path]:
    from engine.folder import layout_path

    if len(files) == 1 and layout_path(files[0]).is_file():
        yield files[0]
        return
    from engine.prepare import prepare

    with tempfile.TemporaryDirectory(prefix="stand-") as scratch:
        folder = Path(scratch, "score")
        with page_progress() as progress:
            prepare(files, folder, progress=progress, pictures=pictures)
        yield folder
