"""Each kind of write is killed at random lines, and refused by the disk at several sizes."""

import random
import resource
import shutil
from contextlib import suppress

import pytest
from msgspec.structs import replace

from stand import recycle_bin
from stand.archive.backup import back_up
from stand.archive.bundle import import_bundle
from stand.archive.restore import restore
from stand.library import Library, StorageError
from stand.sets.store import all_sets, update_set
from tests.support.killing import in_child, traced
from tests.support.library_contents import (
    add_memo,
    add_picture,
    assert_no_leftover_files,
    bundle_of,
    contents,
    make_set,
    prepare_blank,
)

KILLS = 16
ROOMS = [0, 100, 4_000, 16_000, 40_000]  # bytes that a file may reach


def named(library, title, **where):
    return library.catalogue.search(title, **where)[0].id


def import_set(library):
    with (library.root.parent / "visit.stand").open("rb") as stream:
        import_bundle(library, stream, "visit.stand")


WRITES = {
    "add": lambda library: add_picture(library, 9, "New.png"),
    "prepare": lambda library: prepare_blank(library, named(library, "waiting")),
    "save": lambda library: add_memo(library, named(library, "kept"), "slower " * 5000),
    "set": lambda library: update_set(library, all_sets(library)[0].id, lambda old: replace(old, items=[])),
    "erase": recycle_bin.empty_bin,
    "bundle": import_set,
    "restore": lambda library: restore(library, library.root.parent / "backup.zip"),
}


def state(library):
    """Return what the player would see, without the ids and times that differ from run to run."""
    found = contents(library)
    books = sorted(
        (
            entry.title,
            bool(entry.binned),
            library.entry(entry.id).state,
            [bytes(d.body) for d in book.documents],
        )
        for book in found["books"].values()
        for entry in book.entries
    )
    sets = sorted(
        (s.name, [library.entry(item.entry).title for item in s.items]) for s in found["sets"].values()
    )
    return books, sets


@pytest.fixture
def fresh(library, other_library, no_decoder, tmp_path):
    """Return a function that gives a new copy of one closed library."""
    kept, binned = add_picture(library, 1, "Kept.png"), add_picture(library, 2, "Binned.png")
    add_picture(library, 3, "Waiting.png")
    prepare_blank(library, kept.id)
    add_memo(library, kept.id, "confirmed")
    make_set(library, kept.id)
    library.move_to_bin(binned.id)
    guest = add_picture(other_library, 4, "Guest.png")
    prepare_blank(other_library, guest.id)
    add_memo(other_library, guest.id, "theirs")
    back_up(other_library, tmp_path / "backup.zip")
    visit = make_set(other_library, guest.id, add_picture(other_library, 5, "Friend.png").id, name="Visit")
    (tmp_path / "visit.stand").write_bytes(bundle_of(other_library, visit.id).read())
    library.close()
    other_library.close()

    def copy():
        shutil.rmtree(tmp_path / "copy", ignore_errors=True)
        return shutil.copytree(library.root, tmp_path / "copy")

    return copy


def rehearse(root, write):
    with Library(root) as library:
        before = state(library)
        lines = traced(lambda: write(library))
        after = state(library)
    assert before != after
    return before, lines, after


def assert_whole_and_resumable(root, write, before, after):
    with Library(root) as library:
        found = state(library)
        assert found in (before, after)
        assert_no_leftover_files(library)
        if found == before:
            write(library)
        assert state(library) == after
    return found == after


@pytest.mark.parametrize("name", WRITES)
def test_a_kill_at_any_line_leaves_the_library_as_before_or_as_after(fresh, name):
    write, outcomes = WRITES[name], set()
    before, lines, after = rehearse(fresh(), write)
    for line in [1, lines, *random.Random(name).sample(range(2, lines), KILLS)]:
        root = fresh()

        def doomed(root=root, line=line):
            library = Library(root)
            traced(lambda: write(library), die_at=line)

        assert in_child(doomed) == -9
        outcomes.add(assert_whole_and_resumable(root, write, before, after))
    assert outcomes == {False, True}


@pytest.mark.parametrize("name", WRITES)
def test_a_full_disk_is_explained_and_loses_nothing(fresh, name):
    write, outcomes = WRITES[name], set()
    before, _, after = rehearse(fresh(), write)
    for room in ROOMS:
        root = fresh()

        def cramped(root=root, room=room):
            library = Library(root)
            assert state(library) == before
            resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
            with suppress(StorageError):
                write(library)
                assert state(library) == after  # it was confirmed
            assert state(library) in (before, after)  # and it can still be read

        assert in_child(cramped) == 0
        outcomes.add(assert_whole_and_resumable(root, write, before, after))
    assert False in outcomes
