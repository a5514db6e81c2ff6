import sqlite3
from contextlib import closing

import msgspec
import pytest

from engine.errors import NewerFormatError
from stand.library import Document, Library, StorageError, database
from stand.sets import store
from tests.support.library_contents import MEMOS, add_memo, add_picture, make_set

pytestmark = pytest.mark.usefixtures("no_decoder")


def test_a_newer_library_is_refused_and_left_alone(library):
    library.db.rows("PRAGMA user_version = 99")
    library.close()
    before = (library.root / "library.db").read_bytes()
    with pytest.raises(NewerFormatError, match=r"format 99.*Update Stand"):
        Library(library.root)
    assert (library.root / "library.db").read_bytes() == before


def test_a_damaged_database_is_reported(tmp_path):
    (tmp_path / "library.db").write_bytes(b"not a database" * 100)
    with pytest.raises(StorageError, match="damaged"):
        Library(tmp_path)


def test_a_migration_happens_whole_or_not_at_all(library, monkeypatch):
    entry = add_picture(library, 1)
    library.close()
    released, step = database.MIGRATIONS, "ALTER TABLE books ADD COLUMN shelf TEXT DEFAULT 'top'"
    monkeypatch.setattr(database, "MIGRATIONS", [*released, [step, "NONSENSE"]])
    with pytest.raises(StorageError):
        Library(library.root)
    with closing(sqlite3.connect(library.root / "library.db")) as plain:
        assert plain.execute("PRAGMA user_version").fetchone() == (len(released),)
    monkeypatch.setattr(database, "MIGRATIONS", [*released, [step]])
    with Library(library.root) as newer:
        assert newer.catalogue.book(entry.book)["shelf"] == "top"
        assert newer.entry(entry.id) == entry


def test_an_old_record_is_upgraded_and_a_newer_one_is_never_overwritten(library):
    class Later(msgspec.Struct):
        text: str = ""

    later = Document(MEMOS.name, Later, 2, upgrades={1: lambda old: {"text": " ".join(old["lines"])}})
    entry = add_picture(library, 1)
    add_memo(library, entry.id, "breathe")
    assert library.update(entry.id, later, lambda old: old) == Later("breathe")
    with pytest.raises(NewerFormatError, match="memos"):
        add_memo(library, entry.id, "lost?")
    assert library.read(entry.id, later) == Later("breathe")


def test_an_old_set_is_upgraded_and_a_newer_one_refused(library, monkeypatch):
    concert, released = make_set(library), store.FORMAT
    with monkeypatch.context() as patch:
        patch.setattr(store, "FORMAT", released + 1)
        patch.setattr(store, "UPGRADES", {released: lambda old: old | {"details": "upgraded"}})
        assert store.update_set(library, concert.id, lambda old: old).details == "upgraded"
    with pytest.raises(NewerFormatError, match="Update Stand"):
        store.get_set(library, concert.id)
