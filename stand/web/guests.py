"""What a guest may do: use a few routes, on the sets that they are invited to."""

import hashlib
import secrets
from dataclasses import dataclass

from flask import abort, g, redirect, request, url_for

from stand.ensemble.arrangements import invited_set
from stand.library import NotFoundError
from stand.library.markings import OWNER
from stand.sets.model import ConcertSet
from stand.web.context import library

KEY_COOKIE = "stand-guest-"  # then the set's id
PLAYER_COOKIE = "stand-player"

# Every other route is closed. `set_id`, `entry_id` and `page` in a path are checked here. Whatever else a
# route reads, it must check itself.
OPEN_ROUTES = {
    *(f"reading.{name}" for name in ("play", "programme", "plan", "screen", "line", "marks", "change_marks")),
    *(f"ensemble.{name}" for name in ("overview", "report", "hand_over", "share_layer", "marks")),
    "library.plain_page",
    "notes.sound",
}


@dataclass
class Guest:
    sets: dict[str, ConcertSet]  # by the key that opens each
    token: str  # the browser's own secret, which its marks are kept under
    is_new: bool  # its cookies have to be set

    def cookies(self) -> dict[str, str]:
        return {KEY_COOKIE + concert.id: key for key, concert in self.sets.items()} | {
            PLAYER_COOKIE: self.token
        }


def find_guest(key_in_address: str) -> Guest | None:
    keys = [key_in_address, *(key for name, key in request.cookies.items() if name.startswith(KEY_COOKIE))]
    sets = {key: concert for key in dict.fromkeys(keys) if (concert := invited_set(library(), key))}
    if not sets:
        return None
    token = request.cookies.get(PLAYER_COOKIE) or request.cookies.get(f"{PLAYER_COOKIE}-tls")
    return Guest(sets, token or secrets.token_hex(16), is_new=not token or key_in_address in sets)


def was_guest() -> bool:
    return any(name.startswith(KEY_COOKIE) for name in request.cookies)


def admit(guest: Guest) -> None:
    g.guest = guest
    ids, named = [concert.id for concert in guest.sets.values()], request.view_args or {}
    if request.path == "/" and request.method in ("GET", "HEAD"):
        abort(redirect(url_for("reading.play", set_id=ids[0])))
    if request.endpoint not in OPEN_ROUTES:
        abort(403, "A guest can only read the set that they were invited to.")
    if named.get("set_id", ids[0]) not in ids:
        raise NotFoundError("You have not been invited to that set.")
    if "entry_id" in named:
        check_readable(named["entry_id"])
    if "page" in named and named["page"] not in library().entry(named["entry_id"]).page_range:
        raise NotFoundError("That page is not in the set that you were invited to.")


def check_readable(entry_id: str) -> None:
    """The answer is the same whether or not the library has that score."""
    if is_guest() and all(entry_id not in concert.entries for concert in g.guest.sets.values()):
        raise NotFoundError("That score is not in the set that you were invited to.")


def is_guest() -> bool:
    return "guest" in g


def player() -> str:
    """Return whose marks this request reads and changes."""
    return hashlib.sha256(g.guest.token.encode()).hexdigest()[:16] if is_guest() else OWNER
