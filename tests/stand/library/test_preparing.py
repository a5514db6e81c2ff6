import io
import multiprocessing
import threading
import time
from unittest import mock

import pytest

from stand.library import NotReadyError, StorageError, engine_process, preparing
from stand.library.adding import Upload, add
from stand.library.preparing import Preparer, prepare_book
from tests.support.library_contents import (
    add_picture,
    assert_no_leftover_files,
    crash,
    hang,
    picture,
    prepare_blank,
    report_and_hang,
    work_without_room,
)

pytestmark = pytest.mark.usefixtures("no_decoder")


def until(condition):
    deadline = time.monotonic() + 600
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_progress_shows_and_cancelling_ends_the_worker(library, monkeypatch):
    monkeypatch.setattr(engine_process, "prepare_job", report_and_hang)
    others = set(multiprocessing.active_children())
    with Preparer(library) as preparer:
        entry = add_picture(library, 1)
        until(lambda: preparer.progress == {entry.book: 0.25})
        assert library.entry(entry.id).state == "preparing"
        preparing.cancel(library, entry.id)
        until(lambda: not preparer.progress)
        assert set(multiprocessing.active_children()) <= others
    assert library.entry(entry.id).state == "cancelled"
    with pytest.raises(NotReadyError):
        library.score(entry.id)
    assert_no_leftover_files(library)


@pytest.mark.parametrize(("engine", "cause"), [(crash, "crashed"), (hang, "no progress")])
def test_a_failed_preparation_says_why_and_keeps_the_last_good_one(library, monkeypatch, engine, cause):
    monkeypatch.setattr(engine_process, "prepare_job", engine)
    if engine is hang:
        monkeypatch.setattr(engine_process, "STALL_TIMEOUT_SECONDS", 0.1)
    entry = add_picture(library, 1, "Odd.png")
    prepare_blank(library, entry.id)
    preparing.prepare_again(library, entry.id)
    prepare_book(library, entry.book, print)
    failed = library.entry(entry.id)
    assert failed.state == "failed"
    assert failed.error.startswith("Odd.png: ") and cause in failed.error
    assert len(library.score(entry.id).layout.pages) == 1
    assert library.catalogue.unfinished_books() == []


def test_work_that_a_full_disk_stops_goes_on_when_there_is_room(library, monkeypatch):
    entry = add_picture(library, 1)
    with monkeypatch.context() as patch, pytest.raises(StorageError, match="disk is full"):
        patch.setattr(engine_process, "prepare_job", work_without_room)
        prepare_book(library, entry.book, print)
    assert (library.entry(entry.id).state, library.entry(entry.id).error) == ("waiting", preparing.NO_ROOM)
    with Preparer(library):
        until(lambda: library.entry(entry.id).state == "ready")
    assert library.entry(entry.id).error is None


def test_work_that_a_shutdown_cuts_short_stays_in_the_queue(library, monkeypatch):
    monkeypatch.setattr(engine_process, "prepare_job", hang)
    entry = add_picture(library, 1)
    with Preparer(library):
        until(lambda: library.entry(entry.id).state == "preparing")
    assert library.catalogue.unfinished_books() == [entry.book]


def test_preparing_again_replaces_the_folder_and_keeps_the_details(library):
    entry = add_picture(library, 1)
    prepare_blank(library, entry.id)
    before = library.score(entry.id)
    library.edit(entry.id, title="x", tags=["mine"])
    prepare_blank(library, entry.id)
    after = library.score(entry.id)
    assert (after.entry.title, after.entry.tags) == ("x", ["mine"])
    assert after.revision != before.revision
    assert not before.folder.exists()


def test_finished_pages_stay_until_the_library_has_the_whole_score(library, monkeypatch):
    pages = [Upload(f"{number}.png", io.BytesIO(picture(number))) for number in range(2)]
    book = add(library, pages).entry.book
    monkeypatch.setattr(preparing, "move_in", mock.Mock(side_effect=OSError("the disk has gone")))
    prepare_book(library, book, print)
    assert library.entry(book).state == "failed"
    assert library.folders.finished_pages(book).indices() == [0, 1]


def test_work_that_a_shutdown_cuts_short_goes_on_from_its_finished_pages(library):
    pages = [Upload(f"{number}.png", io.BytesIO(picture(number))) for number in range(3)]
    book, stopping, reports = add(library, pages).entry.book, threading.Event(), []
    prepare_book(library, book, lambda done, total: done and stopping.set(), stopping)
    assert library.entry(book).prepared is None
    prepare_book(library, book, lambda done, total: reports.append(done))
    assert reports[0] > 0 and library.entry(book).state == "ready"
    assert not library.folders.caches(book).exists()
