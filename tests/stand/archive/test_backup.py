import shutil
import zipfile
from pathlib import Path

import pytest
from msgspec.structs import replace

from engine.errors import BadFileError
from stand import recycle_bin
from stand.archive import backup
from stand.archive.backup import back_up
from stand.archive.restore import restore
from stand.library import Excerpt, Library, StorageError
from stand.library.pairing_key import pairing_key
from stand.sets.store import find_set, update_set
from tests.support.library_contents import (
    MEMOS,
    OWN_MEMOS,
    add_memo,
    add_picture,
    assert_no_leftover_files,
    bundle_of,
    contents,
    make_set,
    prepare_blank,
)


@pytest.fixture
def entry(library, no_decoder):
    """One score of a library that has something of every kind."""
    ready, binned = add_picture(library, 1), add_picture(library, 2)
    prepare_blank(library, ready.id)
    part = library.add_excerpt(ready.id, "Part", Excerpt(0, 0))
    add_memo(library, ready.id, "shared")
    add_memo(library, part.id, "own", OWN_MEMOS)
    library.move_to_bin(binned.id)
    make_set(library, ready.id, part.id)
    make_set(library, name="Old", binned=1.0)
    return library.edit(ready.id, composer="Dvořák", tags=["encore"], seconds=75.0)


def test_a_backup_restores_everything_but_the_key(library, other_library, entry, tmp_path):
    key = pairing_key(library)
    back_up(library, tmp_path / "all.zip")
    assert restore(other_library, tmp_path / "all.zip") == (2, 2, None, [])
    assert contents(other_library) == contents(library)
    assert other_library.detected(entry.id) == library.detected(entry.id)
    with zipfile.ZipFile(tmp_path / "all.zip") as archive:
        assert not any(key.encode() in archive.read(name) for name in archive.namelist())


def test_restoring_keeps_new_scores_and_can_itself_be_undone(library, entry, tmp_path):
    back_up(library, tmp_path / "all.zip")
    then = contents(library)
    added = add_picture(library, 3)
    add_memo(library, entry.id, "later")
    for set_id in then["sets"]:
        update_set(library, set_id, lambda old: replace(old, details="changed"))
    now = contents(library)
    undo = restore(library, tmp_path / "all.zip").undo
    assert contents(library) == then | {"books": then["books"] | {added.id: now["books"][added.id]}}
    restore(library, undo)
    assert contents(library) == now


def test_restoring_mends_files_that_were_lost(library, entry, tmp_path):
    back_up(library, tmp_path / "all.zip")
    before = contents(library)
    library.sources(entry.id)[0].write_bytes(b"rot")
    shutil.rmtree(library.folder(entry.id))
    restore(library, tmp_path / "all.zip")
    assert contents(library) == before


@pytest.mark.parametrize("spoil", [Path.unlink, lambda path: path.write_bytes(b"rot")])
def test_one_damaged_score_costs_no_other_and_no_good_backup(library, other_library, entry, tmp_path, spoil):
    back_up(library, tmp_path / "good.zip")
    good = (tmp_path / "good.zip").read_bytes()
    spoil(library.sources(entry.id)[0])
    with pytest.raises(StorageError, match="another name"):
        back_up(library, tmp_path / "good.zip")
    assert (tmp_path / "good.zip").read_bytes() == good
    assert len(back_up(library, tmp_path / "rest.zip").faults) == 1
    books, sets, _, faults = restore(other_library, tmp_path / "rest.zip")
    assert (books, sets, len(faults), len(contents(other_library)["books"])) == (1, 2, 1, 1)
    assert find_set(other_library, "Recital").items[1].text == "Part could not be restored."


def test_a_backup_is_of_one_moment_while_others_change_and_erase(
    library, other_library, entry, tmp_path, monkeypatch
):
    before, pack = contents(library), backup.pack

    def meddle_then_pack(*arguments):
        with Library(library.root) as server:
            add_memo(server, entry.id, "meanwhile")
            prepare_blank(server, entry.id)
            recycle_bin.empty_bin(server)
        pack(*arguments)

    monkeypatch.setattr(backup, "pack", meddle_then_pack)
    back_up(library, tmp_path / "all.zip")
    restore(other_library, tmp_path / "all.zip")
    assert contents(other_library) == before
    assert library.read(entry.id, MEMOS).lines == ["shared", "meanwhile"]
    assert_no_leftover_files(library)


def test_a_bundle_is_not_taken_for_a_backup(library, entry, tmp_path):
    (tmp_path / "set.stand").write_bytes(bundle_of(library, make_set(library, entry.id).id).read())
    with pytest.raises(BadFileError, match="stand add"):
        restore(library, tmp_path / "set.stand")
