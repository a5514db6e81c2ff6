"""Helpers for every route: the app's library, the request's JSON, and a JSON reply."""

from typing import TypeVar

import msgspec
from flask import Response, current_app, request

from engine.errors import StandError
from stand.library import Library
from stand.library.preparing import Preparer
from stand.reading.views import Views
from stand.typed_numbers import parse_number
from stand.web.network_addresses import Addresses

T = TypeVar("T")

MAX_JSON_BYTES = 16_000_000


def library() -> Library:
    found: Library = current_app.extensions["library"]
    return found


def preparer() -> Preparer:
    found: Preparer = current_app.extensions["preparer"]
    return found


def views() -> Views:
    found: Views = current_app.extensions["views"]
    return found


def addresses() -> Addresses | None:
    """Return where the server listens, unless the app runs under another."""
    found: Addresses | None = current_app.config.get("ADDRESSES")
    return found


def body(kind: type[T]) -> T:
    """Return the request's JSON as the given type."""
    request.max_content_length = MAX_JSON_BYTES
    try:
        return msgspec.json.decode(request.get_data(), type=kind)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise StandError(f"The request is not valid: {error}.") from error


def number_argument(name: str, default: float) -> float:
    """Return a number from the address. One that cannot be read is refused, never replaced."""
    text = request.args.get(name, "").strip()
    number = parse_number(text) if text else default
    if number is None:
        raise StandError(f"“{text}” is not a number.")
    return number


def whole_argument(name: str, default: int) -> int:
    number = number_argument(name, default)
    if not float(number).is_integer():
        raise StandError(f"“{request.args[name]}” is not a whole number.")
    return int(number)


def reply(value: object, status: int = 200) -> Response:
    return Response(msgspec.json.encode(value), status, mimetype="application/json")
