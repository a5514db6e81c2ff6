"""Helpers for every route: the app's library, the request's JSON, and a JSON reply."""

from typing import TypeVar

import msgspec
from flask import Response, current_app, request

from engine.errors import StandError
from stand.library import Library

T = TypeVar("T")

MAX_JSON_BYTES = 16_000_000


def library() -> Library:
    found: Library = current_app.extensions["library"]
    return found


def body(kind: type[T]) -> T:
    """Return the request's JSON as the given type."""
    request.max_content_length = MAX_JSON_BYTES
    try:
        return msgspec.json.decode(request.get_data(), type=kind)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise StandError(f"The request is not valid: {error}.") from error


def reply(value: object, status: int = 200) -> Response:
    return Response(msgspec.json.encode(value), status, mimetype="application/json")
