"""The records of books and entries, and the search through them."""

import hashlib
import time
from collections.abc import Sequence
from typing import Any, Literal

import msgspec

from stand.library.database import Database
from stand.library.model import Entry, Excerpt, NotFoundError, SourceFile, State
from stand.library.normalise_text import fold, sort_key, tidy

Order = Literal["added", "opened", "title", "composer"]

_ORDERS = {
    "added": "added DESC",
    "opened": "(SELECT opened FROM openings WHERE entry = entries.id) DESC, added DESC",
    "title": "by_title",
    "composer": "by_composer = '', by_composer, by_title",
}
_ENTRIES = "SELECT entries.*, state, error, pages, prepared FROM entries JOIN books ON books.id = book"
_HAS_WORD = "instr(words || coalesce((SELECT ' ' || printed FROM summaries WHERE entry = entries.id), ''), ?)"
MAX_SEARCH_WORDS = 20


def search_words(words: str) -> list[str]:
    return fold(tidy(words)).split()[:MAX_SEARCH_WORDS]


def fingerprint(sources: Sequence[SourceFile]) -> str:
    return hashlib.sha256(" ".join(source.sha256 for source in sources).encode()).hexdigest()


class Catalogue:
    def __init__(self, db: Database) -> None:
        self._db = db

    def entry(self, entry_id: str) -> Entry:
        row = self._db.row(f"{_ENTRIES} WHERE entries.id = ?", entry_id)
        if row is None:
            raise NotFoundError("That score is not in this library.")
        return _entry(row)

    def entries_of(self, book: str) -> list[Entry]:
        return [_entry(row) for row in self._db.rows(f"{_ENTRIES} WHERE book = ? ORDER BY added", book)]

    def search(
        self,
        words: str = "",
        *,
        binned: bool = False,
        order: Order = "added",
        limit: int = -1,
        offset: int = 0,
        composer: str | None = None,
        tag: str | None = None,
    ) -> list[Entry]:
        """Return the entries that have every word in their title, composer, tags or printed titles."""
        where, values = _matching(words, binned, composer, tag)
        sort = f"ORDER BY {_ORDERS[order]}, entries.id"
        chosen = f"SELECT id FROM entries WHERE {where} {sort} LIMIT ? OFFSET ?"
        rows = self._db.rows(f"{_ENTRIES} WHERE entries.id IN ({chosen}) {sort}", *values, limit, offset)
        return [_entry(row) for row in rows]

    def count(
        self, words: str = "", *, binned: bool = False, composer: str | None = None, tag: str | None = None
    ) -> int:
        where, values = _matching(words, binned, composer, tag)
        return int(self._db.row(f"SELECT count(*) FROM entries WHERE {where}", *values)[0])

    def composers(self) -> list[tuple[str, int]]:
        """Return each composer, by surname, with the number of their entries."""
        query = """SELECT composer, count(*) FROM entries WHERE binned IS NULL AND composer != ''
            GROUP BY composer ORDER BY by_composer, composer"""
        return [(name, count) for name, count in self._db.rows(query)]

    def tags(self) -> list[tuple[str, int]]:
        query = "SELECT value, count(*) FROM entries, json_each(tags) WHERE binned IS NULL GROUP BY value"
        return sorted(((name, count) for name, count in self._db.rows(query)), key=lambda t: sort_key(t[0]))

    def note_opening(self, entry_id: str) -> None:
        self._db.rows("INSERT OR REPLACE INTO openings VALUES (?, ?)", self.entry(entry_id).id, time.time())

    def save(self, entry: Entry) -> None:
        """Write an entry's own fields; those of its book are left alone."""
        self._db.rows(
            "INSERT OR REPLACE INTO entries VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            *(entry.id, entry.book, entry.title, entry.composer, _json(entry.tags)),
            *(entry.seconds, entry.guessed_seconds, entry.excerpt and _json(entry.excerpt)),
            *(entry.added, entry.binned, fold(" ".join([entry.title, entry.composer, *entry.tags]))),
            *(sort_key(entry.title), sort_key(entry.composer.rpartition(" ")[2])),
        )

    def remove(self, entry: Entry) -> None:
        """Remove an entry. Its book goes with the last one."""
        with self._db.transaction():
            self._db.rows("DELETE FROM entries WHERE id = ?", entry.id)
            self._db.rows("DELETE FROM summaries WHERE entry = ?", entry.id)
            self._db.rows("DELETE FROM openings WHERE entry = ?", entry.id)
            if not self.entries_of(entry.book):
                self._db.rows("DELETE FROM books WHERE id = ?", entry.book)
            elif entry.id != entry.book:
                self._db.rows("DELETE FROM documents WHERE owner = ?", entry.id)

    def add_book(self, book: str, sources: Sequence[SourceFile], pages: int) -> None:
        self._db.rows(
            "INSERT INTO books (id, fingerprint, sources, pages, state) VALUES (?, ?, ?, ?, 'waiting')",
            *(book, fingerprint(sources), _json(sources), pages),
        )

    def book(self, book: str) -> Any:
        """Return a book's row, or None."""
        return self._db.row("SELECT * FROM books WHERE id = ?", book)

    def books(self) -> list[str]:
        return [row[0] for row in self._db.rows("SELECT id FROM books ORDER BY rowid")]

    def books_made_of(self, sources: Sequence[SourceFile]) -> list[str]:
        query = "SELECT id FROM books WHERE fingerprint = ? ORDER BY rowid"
        return [row[0] for row in self._db.rows(query, fingerprint(sources))]

    def unfinished_books(self) -> list[str]:
        """Return the books to prepare, short ones first so that a song does not wait for an album."""
        query = """SELECT id FROM books WHERE state IN ('waiting', 'preparing')
            AND EXISTS (SELECT 1 FROM entries WHERE book = books.id AND binned IS NULL)
            ORDER BY pages, rowid"""
        return [row[0] for row in self._db.rows(query)]

    def sources(self, book: str) -> list[SourceFile]:
        return msgspec.json.decode(self.book(book)["sources"], type=list[SourceFile])

    def set_sources(self, book: str, sources: Sequence[SourceFile]) -> None:
        query = "UPDATE books SET fingerprint = ?, sources = ? WHERE id = ?"
        self._db.rows(query, fingerprint(sources), _json(sources), book)

    def set_state(self, book: str, state: State, error: str | None = None) -> None:
        self._db.rows("UPDATE books SET state = ?, error = ? WHERE id = ?", state, error, book)

    def put_back(self, book: str) -> None:
        """Return a book to the queue, unless it has been cancelled."""
        self._db.rows("UPDATE books SET state = 'waiting' WHERE id = ? AND state = 'preparing'", book)

    def set_prepared(self, book: str, folder: str | None, pages: int) -> None:
        query = "UPDATE books SET state = 'ready', error = NULL, prepared = ?, pages = ? WHERE id = ?"
        self._db.rows(query, folder, pages, book)


def _matching(words: str, binned: bool, composer: str | None, tag: str | None) -> tuple[str, list[str]]:
    values = search_words(words)
    tests = ["binned IS NOT NULL" if binned else "binned IS NULL", *(_HAS_WORD for _ in values)]
    for test, value in (("composer = ?", composer), ("? IN (SELECT value FROM json_each(tags))", tag)):
        if value is not None:
            tests.append(test)
            values.append(value)
    return " AND ".join(tests), values


def _entry(row: Any) -> Entry:
    fields = {name: row[name] for name in Entry.__struct_fields__}
    fields["tags"] = msgspec.json.decode(row["tags"])
    fields["excerpt"] = row["excerpt"] and msgspec.json.decode(row["excerpt"], type=Excerpt)
    return Entry(**fields)


def _json(value: object) -> str:
    return msgspec.json.encode(value).decode()
