"""The four ways a set leaves the library."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

from engine.errors import StandError
from engine.workers import Lost, Workers
from stand.archive.backup import whole_file
from stand.archive.bundle import write_bundle
from stand.library import Library
from stand.library.decoding import yield_to_readers
from stand.reflow import Settings, Sheet, write_pdf
from stand.sets import paper
from stand.sets.model import ConcertSet
from stand.sets.store import get_set
from stand.sets.timing import schedule
from stand.templating import render

PATIENCE = 3600.0  # seconds
TABLET = Settings(1640, 2360, 64)
A4 = Settings(*paper.A4, 80)  # at 300 dpi, a staff of 6.8 mm


def programme(library: Library, concert: ConcertSet) -> str:
    """Return a page to print, with no file beside it."""
    return render("programme.html", timed=schedule(library, concert))


def _programme(library: Library, concert: ConcertSet, settings: Settings, out: BinaryIO) -> None:
    out.write(programme(library, concert).encode())


def _pdf(library: Library, concert: ConcertSet, settings: Settings, out: BinaryIO) -> None:
    from stand.reading.printing import piece_sheets

    def sheets(room: Settings) -> Iterator[Sheet]:
        for item in concert.items:
            if item.kind != "piece":
                continue
            entry = library.entry(item.entry or "")
            name = f"{entry.composer}: {entry.title}" if entry.composer else entry.title
            for number, sheet in enumerate(piece_sheets(library, item, room)):
                yield sheet if number else Sheet(sheet.image, [name, *sheet.bookmarks])

    pages = (
        paper.on_paper(sheets(paper.inside_margins(settings)))
        if paper.is_paper(settings)
        else sheets(settings)
    )
    write_pdf(out, pages, title=concert.name)


def _html(library: Library, concert: ConcertSet, settings: Settings, out: BinaryIO) -> None:
    from stand.reading.standalone import standalone_html

    out.write(standalone_html(library, concert, settings).encode())


def _bundle(library: Library, concert: ConcertSet, settings: Settings, out: BinaryIO) -> None:
    write_bundle(library, concert.id, out)


class Export(NamedTuple):
    write: Callable[[Library, ConcertSet, Settings, BinaryIO], None]
    ending: str  # of the file's name
    mimetype: str
    settings: Settings = TABLET
    shows_music: bool = False


EXPORTS = {
    "programme": Export(_programme, " programme.html", "text/html"),
    "pdf": Export(_pdf, ".pdf", "application/pdf", A4, shows_music=True),
    "html": Export(_html, ".html", "text/html", shows_music=True),
    "bundle": Export(_bundle, ".stand", "application/zip"),
}


def export(library: Library, set_id: str, kind: str, settings: Settings, path: Path) -> None:
    concert = get_set(library, set_id)
    if EXPORTS[kind].shows_music:
        entries = [library.entry(item.entry or "") for item in concert.items if item.kind == "piece"]
        if not entries:
            raise StandError(f"{concert.name}: this set has no music yet.")
        for entry in entries:
            library.folder(entry.id)  # refuses an unprepared score before any work is done
    with whole_file(path) as out:
        EXPORTS[kind].write(library, concert, settings, out)


def export_aside(library: Library, set_id: str, kind: str, settings: Settings, path: Path) -> None:
    """Export in another process, so that nobody's page turn waits for it."""
    with Workers(1, PATIENCE) as pool:
        [(_, result)] = pool.run(_export_job, [(library.root, set_id, kind, settings, path)])
    if isinstance(result, Lost):
        raise StandError(f"The set could not be exported: {result.cause}.")


def _export_job(job: tuple[Path, str, str, Settings, Path]) -> None:
    yield_to_readers()
    with Library(job[0]) as library:
        export(library, *job[1:])
