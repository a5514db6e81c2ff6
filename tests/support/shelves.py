"""Things to put in a test's library, and a way to tell that it is whole."""

import hashlib
import io
import os
import resource
import time
from pathlib import Path
from typing import Any

import msgspec
from PIL import Image

from engine.folder import page_path, write_atomically
from engine.layout import Layout, Page
from engine.layout_file import write_layout
from stand.archive.bundle import write_bundle
from stand.archive.manifest import describe_book
from stand.library import Document, Entry, Library, decoding, watching
from stand.library.adding import Upload, add
from stand.library.model import new_id
from stand.library.preparing import finish
from stand.reading.markings import MARKINGS, Change, Mark, Stroke
from stand.sets.model import ConcertSet, Item
from stand.sets.store import all_sets, put_set


class Jottings(msgspec.Struct):
    lines: list[str] = []


JOTTINGS = Document("jottings", Jottings)
OWN_JOTTINGS = Document("own jottings", Jottings, shared=False)


def jot(library: Library, entry_id: str, line: str, document: Document[Jottings] = JOTTINGS) -> None:
    library.update(entry_id, document, lambda old: Jottings([*old.lines, line]))


def picture(seed: int) -> bytes:
    """Return a small PNG with no music on it, different for each seed."""
    image = Image.new("L", (120, 160), 255)
    image.paste(0, (10, 10, 20 + seed % 90, 20 + seed // 90 % 130))
    data = io.BytesIO()
    image.save(data, "PNG")
    return data.getvalue()


def add_picture(library: Library, seed: int, name: str = "Picture.png") -> Entry:
    return add(library, [Upload(name, io.BytesIO(picture(seed)))]).entry


def quick_survey(*_: object) -> decoding.Survey:
    """Stands in for the decoder process where a test is about storage alone."""
    return decoding.Survey(1, "", "", b"thumbnail")


def prepare_blank(library: Library, entry_id: str) -> None:
    """Finish a picture's preparation without the engine."""
    book = library.entry(entry_id).book
    with library.folders.claim(book) as scratch:
        write_layout(scratch / "made", Layout(pages=[Page(120, 160, number=1)]))
        write_atomically(page_path(scratch / "made", 0), picture(0))
        finish(library, book, scratch / "made")


def mark(name: str, kind: str = "pen", text: str = "") -> Mark:
    """Return a red stroke, or red words, near the top of the first page."""
    stroke = Stroke((0, 0.4, 0.2), [(0.4, 0.2), (0.45, 0.21)])
    return Mark(name, kind, "#ff0000", 0.02 if text else 0.005, [stroke], text)


def draw_mark(library: Library, entry_id: str, drawn: Mark) -> None:
    library.update(entry_id, MARKINGS, lambda old: old.merged(Change([drawn])))


def bundle_of(library: Library, set_id: str) -> io.BytesIO:
    data = io.BytesIO()
    write_bundle(library, set_id, data)
    data.seek(0)
    return data


def make_set(library: Library, *items: Item | str, name: str = "Recital", **fields: Any) -> ConcertSet:
    """An entry's id stands for a plain piece."""
    made = [item if isinstance(item, Item) else Item(new_id(), entry=item) for item in items]
    return put_set(library, ConcertSet(new_id(), name, made, **fields))


def contents(library: Library) -> dict[str, Any]:
    """Return all that a backup must bring back, having checked that it is sound."""
    assert library.db.row("PRAGMA integrity_check")[0] == "ok"
    assert not library.db.rows("PRAGMA foreign_key_check")
    books = {book: describe_book(library, book) for book in library.catalogue.books()}
    for book in books.values():
        entry = library.entry(book.entries[0].id)
        found = [hashlib.sha256(path.read_bytes()).hexdigest() for path in library.sources(entry.id)]
        assert found == [source.sha256 for source in book.sources]
        if entry.prepared:
            assert len(library.detected(entry.id).pages) == entry.pages
    return {"books": books, "sets": {s.id: msgspec.structs.replace(s, revision=0) for s in all_sets(library)}}


def assert_no_litter(library: Library) -> None:
    library.folders.sweep()
    assert not list((library.root / "work").iterdir())
    assert {path.name for path in (library.root / "scores").iterdir()} == set(library.catalogue.books())
    for book in library.catalogue.books():
        kept = [path.name for path in library.folders.book(book).glob("prepared-*")]
        assert kept == list(filter(None, [library.catalogue.book(book)["prepared"]]))


# Workers import these by name, in place of a decoder or of the engine.


def crash(*_: object) -> None:
    os._exit(139)


def hang(*_: object) -> None:
    time.sleep(600)


def report_and_hang(files: list[Path], out: Path, pipe: Any) -> None:
    pipe.send((1, 4))
    hang()


def work_without_room(*arguments: Any) -> None:
    resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10))
    watching._work(*arguments)
