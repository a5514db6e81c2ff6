"""Brings files into the library. A score is there whole, on disk, or not at all."""

import hashlib
import re
import shutil
import time
from collections.abc import Iterable, Sequence
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from PIL import Image

from engine.folder import read_page_image
from engine.layout_file import read_layout
from engine.load.limits import check_bytes
from stand.library import decoding, guessing
from stand.library.catalogue import tidy
from stand.library.folders import SOURCES, THUMBNAIL, move_in
from stand.library.library import Library
from stand.library.model import Entry, Source, new_id
from stand.library.preparing import finish, prepare_again

CHUNK = 1 << 20


class Upload(NamedTuple):
    name: str
    stream: IO[bytes]


class Added(NamedTuple):
    entry: Entry
    new: bool  # False when the library already had these very files


def add(library: Library, files: Iterable[Upload], title: str = "") -> Added:
    """Add files as one score, to be prepared later. `title` may be a folder's name."""
    book = new_id()
    with library.folders.claim(book) as scratch:
        made = scratch / "book"
        sources = _copy(files, made)
        if known := _known(library, sources):
            return Added(known, new=False)
        return _enter(library, book, made, sources, decoding.survey(made, sources), title)


def add_paths(library: Library, files: Sequence[Path], title: str = "") -> Added:
    for file in files:
        check_bytes(str(file), file.stat().st_size)
    return add(library, _opened(files), title)


def adopt(library: Library, files: Sequence[Path], prepared: Path) -> Entry:
    layout = read_layout(prepared)
    cover = decoding.jpeg(Image.fromarray(read_page_image(prepared, 0)), decoding.THUMBNAIL_SIZE)
    book = new_id()
    with library.folders.claim(book) as scratch:
        sources = _copy(_opened(files), scratch / "book")
        survey = decoding.Survey(len(layout.pages), "", "", cover)
        entry, new = _enter(library, book, scratch / "book", sources, survey, "")
        if new:
            finish(library, book, shutil.copytree(prepared, scratch / "prepared"))
    return library.entry(entry.id)


def copy_stream(stream: IO[bytes], path: Path, name: str) -> str:
    """Copy up to the size limit, and return the SHA-256."""
    digest = hashlib.sha256()
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        while chunk := stream.read(CHUNK):
            check_bytes(name, file.tell() + len(chunk), "is at least")
            digest.update(chunk)
            file.write(chunk)
    return digest.hexdigest()


def _opened(files: Sequence[Path]) -> Iterable[Upload]:
    for file in files:
        with file.open("rb") as stream:
            yield Upload(file.name, stream)


def _copy(files: Iterable[Upload], made: Path) -> list[Source]:
    sources = []
    for number, (given, stream) in enumerate(files, 1):
        name = PurePosixPath(given.replace("\\", "/")).name
        suffix = re.search(r"\.[a-z0-9]{1,5}\Z", name.lower())
        file = f"{number:04}{suffix[0] if suffix else ''}"
        name = tidy(name) or "Untitled"
        sources.append(Source(name, file, copy_stream(stream, made / SOURCES / file, name)))
    return sources


def _enter(
    library: Library, book: str, made: Path, sources: list[Source], survey: decoding.Survey, title: str
) -> Added:
    (made / THUMBNAIL).write_bytes(survey.thumbnail)
    move_in(made, library.folders.book(book))
    title, composer, tags = guessing.guess(title or sources[0].name, survey.title, survey.author)
    with library.db.transaction():
        if known := _known(library, sources):  # another device was quicker
            return Added(known, new=False)
        library.catalogue.add_book(book, sources, survey.pages)
        library.catalogue.save(Entry(book, book, title, composer, tags, added=time.time()))
    library.work_waiting.set()
    return Added(library.entry(book), new=True)


def _known(library: Library, sources: list[Source]) -> Entry | None:
    """Return the entry that these files already have, bringing it back if it was deleted or given up."""
    with library.db.transaction():
        for book in library.catalogue.books_made_of(sources):
            if all(entry.id != book for entry in library.catalogue.entries_of(book)):
                library.catalogue.save(Entry(book, book, *guessing.guess(sources[0].name), added=time.time()))
            if library.entry(book).state in ("failed", "cancelled"):
                prepare_again(library, book)
            return library.take_from_bin(book)
    return None
