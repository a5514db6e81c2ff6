"""Runs the app under waitress."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import waitress
from flask import Flask

from engine.errors import StandError
from stand.web import MAX_REQUEST_BYTES

THREADS = 16  # uploads and exports each hold one while they wait for a worker process
CONNECTIONS = 400  # a browser keeps six open, and an ensemble has many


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
    server = waitress.create_server(
        app,
        sockets=[listener],
        threads=THREADS,
        connection_limit=CONNECTIONS,
        asyncore_use_poll=True,
        max_request_body_size=MAX_REQUEST_BYTES,  # refused on its header, before any of it is received
        ident="Stand",
    )
    try:
        yield server
    finally:
        server.close()
