"""Reads stored JSON of any released format, and refuses a newer one."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import msgspec

from engine.errors import NewerFormatError

T = TypeVar("T")

Upgrades = Mapping[int, Callable[[Any], Any]]  # step n takes plain JSON from format n to n + 1


def refuse_newer(what: str, found: int, newest: int) -> None:
    if found > newest:
        raise NewerFormatError(
            f"{what} was written by a newer Stand (format {found}; this one reads up to {newest}). "
            "Update Stand."
        )


def decode(
    body: bytes | msgspec.Raw, kind: type[T], what: str, found: int, newest: int, upgrades: Upgrades
) -> T:
    """Return the value in the newest format. Damage raises `msgspec.DecodeError`."""
    refuse_newer(what, found, newest)
    try:
        if found < newest:
            plain = msgspec.json.decode(body)
            for step in range(found, newest):
                if step not in upgrades:
                    raise msgspec.DecodeError(f"there is no format {step}")
                plain = upgrades[step](plain)
            body = msgspec.json.encode(plain)
        return msgspec.json.decode(body, type=kind)
    except (RecursionError, UnicodeDecodeError) as error:
        raise msgspec.DecodeError(str(error)) from error
