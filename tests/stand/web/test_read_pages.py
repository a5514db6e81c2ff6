"""A book's pages are served as they are read, and never pass for the whole."""

import json
from collections.abc import Iterator

import pytest

from stand.archive.backup import back_up
from stand.library import open_books, preparing
from stand.library.adding import add_paths
from stand.library.preparing import Preparer
from tests.support.held_engine import BARS_A_PAGE, REPEATED, Gates, book_pdf, hold_engine
from tests.support.library_contents import add_picture
from tests.support.reading import eventually

VIEW = json.dumps({"width": 820, "height": 1100, "staff_size": 32})


@pytest.fixture
def gates(tmp_path, tmp_path_factory, monkeypatch) -> Gates:
    monkeypatch.setattr(open_books, "OPEN_SECONDS", 1e6)
    return hold_engine(tmp_path, tmp_path_factory, monkeypatch)


@pytest.fixture
def book(library, client, gates) -> Iterator[str]:
    """Held before its first page."""
    with client.application.extensions["preparer"]:
        entry = add_paths(library, [book_pdf()]).entry
        eventually(gates.reached)
        yield entry.id


def open_at(client, book: str, page: int) -> dict:
    return client.put(f"/api/reading/{book}/pages", json={"page": page}).json


def page_plan(client, book: str, page: int, **query: str):
    return client.get(f"/api/reading/{book}/pages/{page}/plan", query_string={"request": VIEW, **query})


def picture(client, plan: dict):
    return client.get(f"{plan['pictures']}&line={plan['lines'][-1]['key']}")


def test_the_open_page_is_read_next_and_served_while_nothing_takes_it_for_the_score(
    library, client, gates, book, tmp_path
):
    assert open_at(client, book, 2) == {"state": "reading", "read": []}
    assert page_plan(client, book, 2).status_code == 409
    gates.open(0, 2, 3)
    eventually(lambda: len(gates.reached()) == 4)
    assert gates.reached() == [0, 2, 3, 1]
    assert open_at(client, book, 2) == {"state": "reading", "read": [0, 2, 3]}

    third = page_plan(client, book, 2).json
    assert [step["measure"] for step in third["steps"]] == list(range(BARS_A_PAGE))  # with no repeat
    assert not third["prepared"] and {bar["page"] for bar in third["bars"]} == {2}
    assert picture(client, third).data.startswith(b"\x89PNG")

    whole = client.get(f"/api/reading/{book}/plan", query_string={"request": VIEW}).json
    assert not whole["prepared"] and not whole["steps"] and len(whole["lines"]) == 4
    for part in ("notes.musicxml", "sound", "marked.pdf?view=reflowed", "bars", "corrections/pages/0"):
        assert client.get(f"/api/scores/{book}/{part}").status_code == 409, part
    back_up(library, tmp_path / "backup.zip")
    assert b"strips" not in (tmp_path / "backup.zip").read_bytes()

    gates.open(1)
    eventually(lambda: open_at(client, book, 2)["state"] == "whole")
    assert len(library.score(book).layout.play_order) == 4 * BARS_A_PAGE + len(REPEATED)
    line = f"{third['pictures']}&line={third['lines'][0]['key']}"
    assert client.get(line).status_code == 200  # for a tablet that still shows it
    assert page_plan(client, book, 3).json["bars"][0]["number"] == 3 * BARS_A_PAGE + 1

    preparing.prepare_again(library, book)
    assert open_at(client, book, 2) == {"state": "whole", "read": [0, 1, 2, 3]}


def test_a_page_carries_on_from_the_one_before_and_outlasts_a_cancel(library, client, gates, book):
    gates.open(0, 1)
    eventually(lambda: gates.reached() == [0, 1, 2])
    preparing.cancel(library, book)
    assert open_at(client, book, 0) == {"state": "stopped", "read": [0, 1]}
    second = page_plan(client, book, 1, after=page_plan(client, book, 0).json["revision"]).json
    assert [bar["number"] for bar in second["bars"]] == list(range(BARS_A_PAGE + 1, 2 * BARS_A_PAGE + 1))
    assert {(*step["metre"], step["per_minute"]) for step in second["steps"]} == {(3, 4, 120)}
    assert not second["movements"]

    assert client.put(f"/api/reading/{book}/pages", json={"page": 4}).status_code == 404
    assert page_plan(client, book, 0, request="{}").status_code == 400
    assert (
        picture(client, second | {"pictures": f"/api/reading/{book}/pages/line?reading=.."}).status_code
        == 409
    )


def test_an_open_book_goes_ahead_and_the_other_keeps_its_pages(library, client, gates, book, no_decoder):
    gates.open(0)
    eventually(lambda: gates.reached() == [0, 1])
    short, wanted = add_picture(library, 1).id, add_picture(library, 2).id
    (gates.folder / "open-0").unlink()
    open_at(client, wanted, 0)
    eventually(lambda: gates.reached() == [0, 1, 0])
    states = [library.entry(each).state for each in (book, short, wanted)]
    assert states == ["waiting", "waiting", "preparing"]
    assert library.folders.finished_pages(book).indices() == [0]

    open_at(client, book, 1)
    preparer: Preparer = client.application.extensions["preparer"]
    assert not preparer.open_books.has_any_before(wanted, ())  # both are awaited
    preparing.cancel(library, wanted)
    eventually(lambda: gates.reached() == [0, 1, 0, 1])
    assert library.entry(short).state == "waiting"
