"""Routes for playing a book page by page, while it is being prepared."""

from functools import lru_cache
from typing import Literal

import msgspec
from flask import Blueprint, Response, current_app, request, url_for
from flask.blueprints import BlueprintSetupState
from msgspec import Struct
from msgspec.structs import replace

from engine.errors import StandError
from engine.folder import encode_rgb_png
from stand.library import ConflictError, Entry, NotFoundError, NotReadyError
from stand.library.page_readings import find_reading, folder_of, read_page, read_positions
from stand.reading.model import ViewRequest
from stand.reading.page_plans import plan_page
from stand.reading.planner import PlannedView
from stand.web.context import body, library, preparer, reply

CACHED_PAGE_PLANS = 32
CHANGED = "This page has changed since it was opened."

blueprint = Blueprint("read_pages", __name__)


class Opening(Struct):
    page: int


class Preparation(Struct):
    state: Literal["reading", "stopped", "whole"]
    read: list[int]  # the positions of the pages that can be planned


@blueprint.record_once
def _set_up(state: BlueprintSetupState) -> None:
    state.app.extensions["page_plans"] = lru_cache(CACHED_PAGE_PLANS)(_plan)


@blueprint.put("/api/reading/<entry_id>/pages")
def open_page(entry_id: str) -> Response:
    """Have a page read next, and tell how far the reading has come."""
    page = body(Opening).page
    entry = _entry_with(entry_id, page)
    queued = entry.state in ("waiting", "preparing") and entry.binned is None
    if queued:
        preparer().open_books.note(entry, page)
    state: Literal["reading", "stopped"] = "reading" if queued else "stopped"
    return reply(Preparation("whole" if entry.prepared else state, read_positions(library(), entry)))


@blueprint.get("/api/reading/<entry_id>/pages/<int:page>/plan")
def plan(entry_id: str, page: int) -> Response:
    entry, view = _entry_with(entry_id, page), request.args.get("request", "")
    reading = find_reading(library(), entry, request.args.get("reading", ""))
    if reading is None or reading.index != page:
        reading = read_page(library(), entry, page, request.args.get("after", ""))
    if reading is None:
        raise NotReadyError(f"{entry.title}: page {page + 1} has not been read yet.", entry.id)
    pictures = url_for(".line", entry_id=entry.id, reading=reading.name, request=view)
    return reply(replace(_planned(entry.id, reading.name).plan, pictures=pictures))


@blueprint.get("/api/reading/<entry_id>/pages/line")
def line(entry_id: str) -> Response:
    key = request.args.get("line", "")
    painter = _planned(entry_id, request.args.get("reading", "")).painters.get(key)
    if painter is None:
        raise ConflictError(CHANGED)
    painted = current_app.extensions["views"].lines.get(key, lambda: encode_rgb_png(painter()))
    picture = Response(painted, mimetype="image/png")
    picture.cache_control.no_store = True  # the page keeps it in IndexedDB
    return picture


def _entry_with(entry_id: str, page: int) -> Entry:
    entry = library().entry(entry_id)
    if page not in entry.page_range:
        raise NotFoundError(f"{entry.title} has no page {page + 1}.")
    return entry


def _planned(entry_id: str, name: str) -> PlannedView:
    planned: PlannedView = current_app.extensions["page_plans"](
        entry_id, name, request.args.get("request", "")
    )
    return planned


def _plan(entry_id: str, name: str, view: str) -> PlannedView:
    entry = library().entry(entry_id)
    reading = find_reading(library(), entry, name)
    if reading is None:
        raise ConflictError(CHANGED)
    try:
        asked = msgspec.json.decode(view, type=ViewRequest)
    except msgspec.DecodeError as error:
        raise StandError(f"That view is not valid: {error}.") from error
    return plan_page(folder_of(library(), entry, reading), reading, asked)
