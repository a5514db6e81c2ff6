"""Runs the app under waitress.

Waitress has no public way to word its refusal of a large upload, so its parser and channel are subclassed.
Those are internal: pyproject.toml pins the version, and tests/stand/web/test_server.py tests their use.
"""

import socket
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from flask import Flask
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.server import create_server
from waitress.utilities import RequestEntityTooLarge

from engine.errors import StandError
from engine.load.limits import MAX_BYTES
from stand.web import MAX_REQUEST_BYTES
from stand.web.errors import too_large_message

THREADS = 48  # most only wait: for a worker process, or for their turn to paint a line
MAX_CONNECTIONS = 400  # a browser keeps six open, and an ensemble has many


class _RequestParser(HTTPRequestParser):
    """Refuses an upload past the limit on its header, in words that a musician can use."""

    def received(self, data: bytes) -> int:
        taken = super().received(data)
        if isinstance(self.error, RequestEntityTooLarge):
            self.error.body = too_large_message(MAX_BYTES)
            self.expect_continue = False  # or waitress would invite the whole of it first
        return taken


class _Channel(HTTPChannel):
    parser_class = _RequestParser


@contextmanager
def listening(app: Flask, host: str, port: int) -> Iterator[Any]:
    """Yield a waitress server that is bound but not yet running. Port 0 takes any free one."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise StandError(
            f"Cannot listen on {host}, port {port}: {(error.strerror or str(error)).split(' (')[0]}. "
            "If Stand is not running already, choose another --port or --host."
        ) from error
    app.config["LISTENING"] = host, listener.getsockname()[1]
    server: Any = create_server(
        app,
        sockets=[listener],
        threads=THREADS,
        connection_limit=MAX_CONNECTIONS,
        asyncore_use_poll=True,
        max_request_body_size=MAX_REQUEST_BYTES,
        ident="Stand",
    )
    server.channel_class = _Channel
    try:
        yield server
    finally:
        server.close()
