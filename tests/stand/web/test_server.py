"""stand/web/server.py subclasses internals of waitress. These tests say whether a new version still suits."""

import http.client
from contextlib import closing
from importlib.metadata import requires, version

import pytest
from waitress.task import ThreadedTaskDispatcher

from tests.support.library import Server
from tests.support.library_contents import make_set


def test_the_version_under_test_is_the_pinned_one():
    assert f"waitress=={version('waitress')}" in requires("music-stand")


@pytest.mark.parametrize("more", [{}, {"Expect": "100-continue"}])
def test_an_upload_past_the_limit_is_refused_before_it_is_sent(library, more):
    server = Server(library)
    try:
        with closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=120)) as connection:
            headers = {"Content-Length": str(2 * 10**9)} | more
            connection.request("POST", f"/api/scores?key={server.key}", headers=headers)
            answer = connection.getresponse()
            assert answer.status == 413 and b"the limit is 1,000 MB" in answer.read()
    finally:
        server.stop()


def test_a_linked_tablet_is_answered_while_no_thread_is_free(library, monkeypatch):
    monkeypatch.setattr(ThreadedTaskDispatcher, "add_task", lambda *_: None)
    server, path = Server(library), f"/api/ensemble/{make_set(library).id}/reports"
    try:
        with closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=120)) as connection:
            for key, status in ((server.key, 200), ("wrong", 401), (server.key, 200)):
                connection.request("POST", f"{path}?key={key}", b'{"device": "tablet"}')
                answer = connection.getresponse()
                assert answer.status == status and answer.read()
    finally:
        server.stop()


def test_requests_in_the_background_have_threads_of_their_own(library, monkeypatch):
    used, add_task = [], ThreadedTaskDispatcher.add_task
    monkeypatch.setattr(
        ThreadedTaskDispatcher,
        "add_task",
        lambda threads, task: (used.append(threads), add_task(threads, task)),
    )
    server = Server(library)
    try:
        for flag in ("", "&background=1", "&background=10"):
            with closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=120)) as connection:
                connection.request("GET", f"/api/scores?key={server.key}{flag}")
                assert connection.getresponse().status == 200
    finally:
        server.stop()
    assert used[0] is used[2] is not used[1]
