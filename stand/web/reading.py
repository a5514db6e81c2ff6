"""Routes for the reading page: plans, line pictures, markings and settings."""

import json
import re
from typing import Any
from urllib.parse import quote

import msgspec
from flask import Blueprint, Response, abort, g, render_template, request, url_for
from flask.blueprints import BlueprintSetupState
from msgspec.structs import replace

from engine.errors import StandError
from stand.assets import keep_awake_video
from stand.library import ConflictError, NotFoundError
from stand.library.markings import MarkingsChange, markings_of
from stand.library.practice import PRACTICE, Practice, amended
from stand.reading.model import FirstScreen, ReadingPlace, ReadingPlan, ScreenRequest, ViewRequest
from stand.reading.planner import KEY_DIGITS, plain_pages
from stand.reading.programme import Programme, guest_programme, score_programme, set_programme
from stand.reading.views import Views, packed
from stand.sets.model import ConcertSet
from stand.sets.store import get_set, update_set
from stand.web.access import allow_script
from stand.web.context import body, library, number_argument, reply, views
from stand.web.guests import check_readable, is_guest, player
from stand.web.joined_files import first_request_script

blueprint = Blueprint("reading", __name__)

PAPER_COLOUR = "#f7f4ee"
CHANGED = "This score has changed since it was opened."


@blueprint.record_once
def _set_up(state: BlueprintSetupState) -> None:
    state.app.extensions["views"] = Views(state.app.extensions["library"])


@blueprint.get("/read/<entry_id>")
def read(entry_id: str) -> str:
    page = _page(score_programme(library(), entry_id))
    views().expect(entry_id)
    return page


@blueprint.get("/sets/<set_id>/play")
def play(set_id: str) -> str:
    programme = _set_programme(set_id)
    if not programme.items:
        raise StandError(f"{programme.title}: this set is empty. Add a piece to it first.")
    return _page(programme)


@blueprint.get("/api/reading/sets/<set_id>")
def programme(set_id: str) -> Response:
    return reply(_set_programme(set_id))


@blueprint.get("/api/reading/<entry_id>/plan")
def plan(entry_id: str) -> Response:
    if plain := _plain_plan(entry_id):
        return reply(plain)
    view = _view_request()
    data = views().plan(entry_id, view, _pictures_address(entry_id), background=_in_background())
    return Response(data, mimetype="application/json")


@blueprint.get("/api/reading/<entry_id>/screen")
def screen(entry_id: str) -> Response:
    asked = _screen_request()
    if plain := _plain_plan(entry_id):
        data = packed(FirstScreen(plain), {})
    else:
        view, pictures = _view_request(), _pictures_address(entry_id)
        data = views().screen(entry_id, view, asked, pictures, background=_in_background())
    return _kept_by_the_page(data, "application/octet-stream")


@blueprint.get("/api/reading/<entry_id>/line")
def line(entry_id: str) -> Response:
    key = request.args.get("line", "")
    if not re.fullmatch(f"[0-9a-f]{{{KEY_DIGITS}}}", key):
        abort(404)
    if _in_background():
        views().priorities.give_way()
    found = None if is_guest() else views().lines.find(key)  # the cache holds other scores' lines too
    found = found or views().line(entry_id, _view_request(), key, background=_in_background())
    if found is None:
        raise ConflictError(CHANGED)
    return _kept_by_the_page(found, "image/png")


@blueprint.get("/api/reading/<entry_id>/marks")
def marks(entry_id: str) -> Response:
    return reply(library().read(entry_id, markings_of(player())).marks)


@blueprint.post("/api/reading/<entry_id>/marks")
def change_marks(entry_id: str) -> Response:
    change = body(MarkingsChange)
    library().update(entry_id, markings_of(player()), lambda old: old.merged(change))
    return Response(status=204)


@blueprint.post("/api/reading/<entry_id>/practice")
def change_practice(entry_id: str) -> Response:
    changes = body(dict[str, Any])
    library().update(entry_id, PRACTICE, lambda old: amended(old, changes))
    return Response(status=204)


@blueprint.post("/api/reading/sets/<set_id>/<item_id>")
def change_item(set_id: str, item_id: str) -> Response:
    changes = body(dict[str, Any])
    if not set(changes) <= {"tempo", "repeats", "repeats_off", "view"}:
        raise StandError("Only an item's tempo, repeats and view are changed while it is played.")
    amended(Practice(), {"tempo": changes.get("tempo")})

    def change(old: ConcertSet) -> ConcertSet:
        if all(item.id != item_id for item in old.items):
            raise NotFoundError("That piece is no longer in the set.")
        return replace(old, items=[amended(i, changes) if i.id == item_id else i for i in old.items])

    update_set(library(), set_id, change)
    return Response(status=204)


@blueprint.get("/manifest.webmanifest")
def manifest() -> Response:
    icon = {"src": url_for("static", filename="reader/icon.png"), "sizes": "512x512", "type": "image/png"}
    fields = {
        "id": "/",
        "name": "Stand",
        "start_url": _start_url(),
        "scope": "/",
        "display": "standalone",
        "background_color": PAPER_COLOUR,
        "theme_color": PAPER_COLOUR,
        "icons": [icon],
    }
    return Response(json.dumps(fields), mimetype="application/manifest+json")


def _set_programme(set_id: str) -> Programme:
    found = set_programme(library(), get_set(library(), set_id))
    return guest_programme(found) if is_guest() else found


def _start_url() -> str:
    """An iPad gives a home-screen app cookies and storage of its own. See static/devices/moving.js."""
    try:
        values = msgspec.json.decode(request.args.get("settings", ""), type=dict[str, Any])
    except (msgspec.DecodeError, RecursionError):
        return f"/?key={g.key}"
    return f"/?key={g.key}#carried={quote(json.dumps({'key': g.key, 'values': values, 'once': True}))}"


def _page(programme: Programme) -> str:
    data = msgspec.to_builtins(programme)
    script = allow_script(first_request_script())
    return render_template("read.html", programme=data, first_request=script, awake_video=keep_awake_video())


def _view_request() -> ViewRequest:
    try:
        view = msgspec.json.decode(request.args.get("request", ""), type=ViewRequest)
    except msgspec.DecodeError as error:
        raise StandError(f"That view is not valid: {error}.") from error
    if view.follows:
        check_readable(view.follows)
    return view


def _screen_request() -> ScreenRequest:
    try:
        at = msgspec.json.decode(request.args.get("at") or "{}", type=ReadingPlace)
    except (msgspec.DecodeError, RecursionError) as error:
        raise StandError(f"That place is not valid: {error}.") from error
    return ScreenRequest(at, max(0, round(number_argument("above", 0))), request.args.get("partly") == "1")


def _in_background() -> bool:
    return request.args.get("background") == "1"


def _pictures_address(entry_id: str) -> str:
    return url_for(".line", entry_id=entry_id, request=request.args.get("request"))


def _plain_plan(entry_id: str) -> ReadingPlan | None:
    """Return the plan of a score that is not prepared yet, and None for one that is."""
    entry = library().entry(entry_id)
    if entry.prepared is not None:
        return None
    if not entry.page_range:
        raise StandError(entry.error or f"{entry.title}: its pages have not been counted yet.")
    shown = library().page_order(entry_id).shown
    return plain_pages(
        entry, shown, _view_request(), lambda n: url_for("library.plain_page", entry_id=entry.id, page=n)
    )


def _kept_by_the_page(data: bytes, kind: str) -> Response:
    response = Response(data, mimetype=kind)
    response.cache_control.no_store = True  # the page keeps it in IndexedDB
    return response
