"""Reads and changes a library's entries, scores and documents: records in SQLite, files in folders."""

import hashlib
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Self, TypeVar

import msgspec
import platformdirs
from msgspec.structs import replace

from engine.errors import StandError
from engine.folder import layout_path
from engine.four_hands import one_side
from engine.layout import Layout, Side
from engine.layout_file import read_layout
from engine.unfold import unfold
from stand import corrections
from stand.library import documents
from stand.library.catalogue import Catalogue
from stand.library.database import Database
from stand.library.documents import Document
from stand.library.folders import SOURCES, Folders, as_storage_error
from stand.library.model import CorrectedScore, Entry, Excerpt, NotReadyError, StorageError, new_id
from stand.library.normalise_text import tidy
from stand.library.page_order import PAGE_ORDER, PageOrder
from stand.library.places import measures_of
from stand.library.summaries import Summaries, Summary, summarise
from stand.lru_cache import LruCache
from stand.timeline import duration, timeline

T = TypeVar("T")

CORRECTIONS = Document(
    "corrections",
    corrections.Corrections,
    format=corrections.FORMAT,
    upgrades={1: lambda old: old},
    renumbered=corrections.Corrections.renumbered,
)
CACHED_LAYOUTS = 32  # a long concert's worth
CACHED_MEASURE_RANGES = 4 * CACHED_LAYOUTS  # a book may have several excerpts


def default_root() -> Path:
    return platformdirs.user_data_path("music-stand", appauthor=False)


def _revision(entry: Entry, corrected: int) -> str:
    return hashlib.sha256(repr((entry.prepared, corrected, entry.excerpt)).encode()).hexdigest()[:16]


class LibraryStore:
    """The part of `Library` that adding and preparing are built on."""

    def __init__(self, root: Path) -> None:
        self.root = root = Path(root).absolute()
        self.cache = root / "cache"  # anything under it may be deleted at any time
        with as_storage_error(root):
            root.mkdir(parents=True, exist_ok=True)
            self.db = Database(root / "library.db")
            self.catalogue = Catalogue(self.db)
            self.summaries = Summaries(self.db)
            self.folders = Folders(root, self.catalogue)
        self.work_waiting = threading.Event()
        self._correcting = threading.Lock()
        self._loaded: LruCache[Layout] = LruCache(CACHED_LAYOUTS)
        self._measures = lru_cache(CACHED_MEASURE_RANGES)(self._load_measures)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.db.close()

    def entry(self, entry_id: str) -> Entry:
        return self.catalogue.entry(entry_id)

    def sources(self, entry_id: str) -> list[Path]:
        book = self.entry(entry_id).book
        return [self.folders.book(book) / SOURCES / source.file for source in self.catalogue.sources(book)]

    def page_order(self, entry_id: str) -> PageOrder:
        entry = self.entry(entry_id)
        stored = documents.read(self.db, entry, PAGE_ORDER)
        return stored if stored.shown else PageOrder.as_given(entry.pages)

    def folder(self, entry_id: str) -> Path:
        """Return the prepared folder."""
        return self._prepared(self.entry(entry_id))

    def detected(self, entry_id: str) -> Layout:
        """Return a fresh copy of the layout as it was found, without corrections."""
        return read_layout(self.folder(entry_id))

    def score(self, entry_id: str) -> CorrectedScore:
        """Return the corrected music. This is cheap once a score has been opened."""
        entry = self.entry(entry_id)
        folder = self._prepared(entry)
        corrected = documents.revision(self.db, entry, CORRECTIONS)
        layout = self._layouts(entry.book, folder, corrected, entry.side)
        measures = self._measures(entry.id, entry.excerpt, folder, corrected)
        return CorrectedScore(entry, layout, folder, measures, entry.page_range, _revision(entry, corrected))

    def score_revision(self, entry: Entry) -> str:
        """Return the `revision` of an entry's score, without opening it."""
        return _revision(entry, documents.revision(self.db, entry, CORRECTIONS))

    def summarise(self, entry_id: str) -> None:
        """Bring an entry's summary up to date. One whose score cannot be opened says so."""
        entry = self.entry(entry_id)
        corrected = documents.revision(self.db, entry, CORRECTIONS)
        try:
            score = self.score(entry_id)
            summary = summarise(score.layout, score.pages, score.measures)
        except StandError:
            summary = Summary(damaged=True)
        self.summaries.save(entry, entry.prepared or "", corrected, summary)

    def read(self, entry_id: str, document: Document[T]) -> T:
        value = documents.read(self.db, self.entry(entry_id), document)
        if document.renumbered and self.revision(entry_id, PAGE_ORDER):
            return document.renumbered(value, self.page_order(entry_id).positions())
        return value

    def revision(self, entry_id: str, document: Document[T]) -> int:
        """Return a number that grows with every change, or 0 if there has been none."""
        return documents.revision(self.db, self.entry(entry_id), document)

    def update(self, entry_id: str, document: Document[T], change: Callable[[T], T]) -> T:
        """Change a document with no other writer in between. It is on disk when this returns."""
        with self.db.transaction():
            entry = self.entry(entry_id)
            stored = value = change(self.read(entry_id, document))
            if document.renumbered and self.revision(entry_id, PAGE_ORDER):
                stored = document.renumbered(value, self.page_order(entry_id).sources())
            body = msgspec.json.encode(stored)
            documents.write(self.db, entry.book, document.owner(entry), document.name, document.format, body)
        return value

    def edit(self, entry_id: str, **fields: object) -> Entry:
        """Change some of an entry's own fields, and leave the others as another device may have set them."""
        with self.db.transaction():
            entry = replace(self.entry(entry_id), **fields)
            self.catalogue.save(entry)
        return entry

    def add_excerpt(self, entry_id: str, title: str, excerpt: Excerpt) -> Entry:
        """Let a part of a book stand as its own entry. Asking twice gives the same one."""
        with self.db.transaction():
            whole = self.entry(entry_id)
            for other in self.catalogue.entries_of(whole.book):
                if other.excerpt == excerpt:
                    return self.edit(other.id, binned=None)
            entry = replace(whole, id=new_id(), title=tidy(title), excerpt=excerpt, added=time.time())
            self.catalogue.save(replace(entry, seconds=None, guessed_seconds=None, binned=None))
        if entry.prepared:
            self.score(entry.id)  # works out its duration
        return self.entry(entry.id)

    def move_to_bin(self, entry_id: str) -> Entry:
        return self.edit(entry_id, binned=time.time())

    def take_from_bin(self, entry_id: str) -> Entry:
        entry = self.edit(entry_id, binned=None)
        self.work_waiting.set()
        return entry

    def _prepared(self, entry: Entry) -> Path:
        if entry.prepared is None:
            raise NotReadyError(f"{entry.title}: this score has not been prepared yet.", entry.id)
        return self.folders.book(entry.book) / entry.prepared

    def _layouts(self, book: str, folder: Path, corrected: int, side: Side | None) -> Layout:
        """A tablet may ask for a book just as it is installed, and it is then still read only once."""
        key = (book, folder, corrected, side)
        return self._loaded.get(key, lambda: self._load_layout(*key))

    def _load_layout(self, book: str, folder: Path, corrected: int, side: Side | None) -> Layout:
        if side:
            whole = self._layouts(book, folder, corrected, None)
            return one_side(whole, side) if whole.has_both_sides() else whole  # a later reading may find none
        if not layout_path(folder).exists():
            raise StorageError(f"{folder}: the prepared score is missing. Prepare the score again.")
        with self._correcting:
            entry, layout = self.catalogue.entries_of(book)[0], read_layout(folder)
            # Places go by these numbers, and a folder that was adopted may have others.
            for page, source in zip(layout.pages, self.page_order(entry.id).shown, strict=False):
                page.number = source + 1
            return corrections.correct(layout, self.read(entry.id, CORRECTIONS))

    def _load_measures(self, entry_id: str, excerpt: Excerpt | None, folder: Path, corrected: int) -> range:
        entry = self.entry(entry_id)
        layout = self._layouts(entry.book, folder, corrected, entry.side)
        measures = measures_of(layout, entry.page_range, *((excerpt.start, excerpt.end) if excerpt else ()))
        # The list shows durations without opening any layout, so keep this one in step.
        seconds = round(duration(timeline(layout, unfold(layout, within=measures)))) if measures else None
        if seconds != entry.guessed_seconds:
            with suppress(StorageError):  # a full disk must not stop the music
                self.edit(entry_id, guessed_seconds=seconds)
        with suppress(StorageError):
            self.summaries.save(entry, folder.name, corrected, summarise(layout, entry.page_range, measures))
        return measures
