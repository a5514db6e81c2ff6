"""Runs the app under waitress.

Waitress has no public way to word its refusal of an upload, to be given a connection or to answer without a
thread, so its parser and channel are used directly. Those are internal: pyproject.toml pins the version, and
tests/stand/web/test_server.py tests their use.
"""

import copy
import gc
import json
import re
import socket
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import cv2
import numpy as np
from flask import Flask
from waitress.buffers import OverflowableBuffer
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.server import create_server
from waitress.task import ThreadedTaskDispatcher
from waitress.utilities import Error, RequestEntityTooLarge

from engine.errors import StandError
from engine.load.limits import MAX_BYTES
from stand.open_files import raise_open_file_limit
from stand.web import MAX_REQUEST_BYTES, network_addresses
from stand.web.errors import DISK_FULL, too_large_message
from stand.web.https.relay import HandOver

THREADS = 48  # most only wait: for a worker process, or for their turn to paint a line
THREADS_PER_BACKGROUND_THREAD = 12
MAX_CONNECTIONS = 400  # a browser keeps six open, and an ensemble has many
MAX_TLS_CONNECTIONS = 100 if sys.platform == "win32" else 300  # Windows watches 512 sockets at most
BACKLOG = 1024  # clients that may wait for a connection
FILES_PER_THREAD = 4  # the database, its log, and what a request reads
FILES_PER_TLS_CONNECTION = 3
OTHER_FILES = 64  # pipes to workers, locks and listeners
IDLE_SECONDS, SHORT_IDLE_SECONDS = 120, 5  # before a connection is closed; the second where they are scarce
SWITCH_SECONDS = 0.0005
OBJECTS_PER_COLLECTION = 50_000
NEVER = 1 << 60  # bytes
REPORT_PATH = re.compile(r"/api/ensemble/\w+/reports")
BACKGROUND_QUERY = re.compile(r"(?:^|&)background=1(?:&|$)")


class Capacity(NamedTuple):
    threads: int
    connections: int  # with those that come through TLS
    tls_connections: int


def capacity() -> Capacity:
    """Return how much can be served at once without running out of files. Other clients wait their turn."""
    files = raise_open_file_limit()
    threads = max(2, min(THREADS, files // (4 * FILES_PER_THREAD)))
    spare = max(16, files - OTHER_FILES - FILES_PER_THREAD * threads)
    tls = min(MAX_TLS_CONNECTIONS, spare // (2 * FILES_PER_TLS_CONNECTION))
    return Capacity(threads, min(MAX_CONNECTIONS, spare - FILES_PER_TLS_CONNECTION * tls), tls)


class _DiskFull(Error):
    def to_response(self, ident: str | None = None) -> tuple[str, list[tuple[str, str]], Any]:
        body = json.dumps({"error": self.body}).encode()
        return "507 Insufficient Storage", [("Content-Type", "application/json")], body


class _UploadBuffer(OverflowableBuffer):
    """Once the disk refuses an upload, drops the rest: a browser hears no answer before it has sent all."""

    lost = False

    def append(self, s: bytes) -> None:
        try:
            if not self.lost:
                super().append(s)
        except OSError:
            self.lost = True
            self.close()

    def close(self) -> None:
        with suppress(OSError):  # closing tries to write what was refused
            super().close()


class _RequestParser(HTTPRequestParser):
    """Refuses an upload that is past the limit, or has no room, in words that a musician can use."""

    _buffer: _UploadBuffer | None = None

    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.body_rcv is not None:
            self._buffer = self.body_rcv.buf = _UploadBuffer(self.adj.inbuf_overflow)

    def received(self, data: bytes) -> int:
        taken = super().received(data)
        if isinstance(self.error, RequestEntityTooLarge):
            self.error.body = too_large_message(MAX_BYTES)
            self.expect_continue = False  # or waitress would invite the whole of it first
        elif self.completed and self._buffer is not None and self._buffer.lost:
            self.error = _DiskFull(DISK_FULL)
        return taken


class _Channel(HTTPChannel):
    """Answers a linked tablet's report on the spot, in the thread that reads the sockets.

    Reports are many and quick. Handing each to a thread costs more than answering it, and would queue it
    behind the lines that are being painted.

    Requests in the background have threads of their own. They may wait long, and must not take them all.
    """

    parser_class = _RequestParser
    _reading_thread: int | None = None
    _has_report = False

    def handle_read(self) -> None:
        self._reading_thread, self._has_report = threading.get_ident(), False
        super().handle_read()
        self._reading_thread = None
        if self._has_report:  # not sooner: waitress holds a lock while it hands a request on
            self.service()

    def dispatch(self) -> None:
        """Stands in for the server's `add_task`."""
        path = getattr(self.requests[0], "path", "")  # a malformed request has none
        if self._reading_thread == threading.get_ident() and REPORT_PATH.fullmatch(path):
            self._has_report = True
        elif BACKGROUND_QUERY.search(getattr(self.requests[0], "query", "")):
            self.server.background_dispatcher.add_task(self)  # type: ignore[attr-defined]
        else:
            self.server.task_dispatcher.add_task(self)  # type: ignore[arg-type]


def bind(host: str, ports: Sequence[int], option: str) -> socket.socket:
    """Listen on the first of the ports that is free. 0 takes any."""
    for port in ports:
        try:
            return socket.create_server(
                (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=BACKLOG
            )
        except OSError as error:
            cause = error
    raise StandError(
        f"Cannot listen on {host}, port {ports[0]}: {(cause.strerror or str(cause)).split(' (')[0]}. "
        f"If Stand is not running already, choose another {option} or --host."
    ) from cause


@contextmanager
def listening(app: Flask, host: str, port: int) -> Iterator[Any]:
    """Yield a waitress server that is bound but not yet running. Port 0 takes any free one."""
    listener, room = bind(host, [port], "--port"), capacity()
    app.config["LISTENING"] = host, listener.getsockname()[1]
    app.config["ADDRESSES"] = network_addresses.Addresses(
        network_addresses.hosts(host), listener.getsockname()[1]
    )
    in_background = max(1, room.threads // THREADS_PER_BACKGROUND_THREAD)
    server: Any = create_server(
        app,
        sockets=[listener],
        threads=max(2, room.threads - in_background),
        connection_limit=room.connections,
        channel_timeout=IDLE_SECONDS if room.connections == MAX_CONNECTIONS else SHORT_IDLE_SECONDS,
        cleanup_interval=1,
        asyncore_use_poll=True,
        max_request_body_size=MAX_REQUEST_BYTES,
        outbuf_overflow=NEVER,  # an answer waits in memory, so that music is served from a full disk too
        clear_untrusted_proxy_headers=False,  # see proxy_headers.py
        ident="Stand",
    )
    server.channel_class, server.add_task = _Channel, _Channel.dispatch
    server.background_dispatcher = ThreadedTaskDispatcher()
    server.background_dispatcher.set_thread_count(in_background)
    try:
        yield server
    finally:
        server.background_dispatcher.shutdown()
        server.close()


def tune_process() -> None:
    """Suit the interpreter to serving, in a process that does nothing else. Call it once all is imported."""
    cv2.setNumThreads(1)  # lines are painted side by side already
    # Painting lets go of the interpreter's lock hundreds of times a line, and waits this long to get it back
    # from a thread that is planning.
    sys.setswitchinterval(SWITCH_SECONDS)
    np.median([0])  # its first use imports a large module
    gc.freeze()
    gc.set_threshold(OBJECTS_PER_COLLECTION)  # a score is very many objects, and none of them is garbage


def take_decrypted(server: Any) -> HandOver:
    """Return a function, for any thread, that has the server answer a connection as HTTPS."""
    settings = copy.copy(server.adj)
    settings.url_scheme = "https"

    def take(connection: socket.socket, address: tuple[str, int]) -> None:
        server.trigger.pull_trigger(lambda: _Channel(server, connection, address, settings, map=server._map))

    return take
