"""Routes for the library: list, search, add, edit and prepare scores."""

import typing
from functools import partial
from typing import Annotated, Any

import msgspec
from flask import Blueprint, Response, abort, current_app, render_template, request, send_file
from msgspec import UNSET, Meta, Struct, UnsetType

from engine.errors import StandError
from engine.load.limits import MAX_BYTES, MAX_PAGES
from stand.archive import is_archive
from stand.archive.bundle import import_bundle
from stand.corrections.apply import passed_over
from stand.exports.score_pdf import ScoreExport, export_score
from stand.exports.set_formats import A4_SETTINGS
from stand.formatting import safe_file_name
from stand.imports.forscore import import_set_list
from stand.imports.forscore_file import is_set_list
from stand.library import CORRECTIONS, Entry, excerpts, preparing
from stand.library.adding import Upload, add
from stand.library.catalogue import Order, search_words
from stand.library.markings import MARKINGS
from stand.library.normalise_text import fold, tidy
from stand.library.page_pictures import PagePictures
from stand.library.summaries import headings_found
from stand.sets.model import Seconds, ShortText
from stand.sets.store import all_sets
from stand.web.context import body, library, preparer, reply, whole_argument
from stand.web.downloads import asked_settings, send_made

DEFAULT_CARDS = 60  # shown at a time
MAX_CARDS = 10**6
MAX_EDITED = 10_000  # entries at once
MAX_TAGS = 50
PICTURE_CACHE_SECONDS = 3600

blueprint = Blueprint("library", __name__)


class Details(Struct, forbid_unknown_fields=True):
    title: ShortText | UnsetType = UNSET
    composer: ShortText | UnsetType = UNSET
    tags: Annotated[list[ShortText], Meta(max_length=MAX_TAGS)] | UnsetType = UNSET
    seconds: Seconds | UnsetType | None = UNSET


class SeveralDetails(Struct, forbid_unknown_fields=True):
    """One change to several entries. What is not given stays as it is in each."""

    ids: Annotated[list[str], Meta(max_length=MAX_EDITED)]
    composer: ShortText | None = None
    add_tags: Annotated[list[ShortText], Meta(max_length=MAX_TAGS)] = []
    remove_tags: Annotated[list[ShortText], Meta(max_length=MAX_TAGS)] = []
    binned: bool | None = None


class ExcerptRequest(Struct):
    """A movement, counted from 0, or pages counted from 1."""

    movement: int | None = None
    pages: tuple[int, int] | None = None
    title: ShortText = ""


@blueprint.get("/")
def index() -> str:
    catalogue = library().catalogue
    limits = {"bytes": MAX_BYTES, "pages": MAX_PAGES}
    return render_template(
        "library.html", **_listing(), limits=limits, composers=catalogue.composers(), tags=catalogue.tags()
    )


@blueprint.get("/scores")
def cards() -> str:
    """The list alone, which the library page fetches as the player types."""
    return render_template("cards.html", **_listing())


@blueprint.get("/scores/<entry_id>")
def details(entry_id: str) -> str:
    entry = library().entry(entry_id)
    movements, unplaced, layers, problem = [], [], [], None
    try:
        if entry.prepared:
            movements = excerpts.movements(library().score(entry_id))
            layers = sorted({mark.layer for mark in library().read(entry_id, MARKINGS).marks})
            if (corrections := library().read(entry_id, CORRECTIONS)).made:
                unplaced = passed_over(library().detected(entry_id), corrections)
    except StandError as error:  # this page is where a damaged score is prepared again
        problem = str(error)
    return render_template(
        "score.html",
        entry=entry,
        movements=movements,
        problem=problem,
        layers=layers,
        summary=library().summaries.of([entry]).get(entry.id),
        unplaced=[each for each in unplaced if each.edits[0].page in entry.page_range],
        sources=library().catalogue.sources(entry.book),
        relatives=[
            e for e in library().catalogue.entries_of(entry.book) if e.id != entry.id and not e.binned
        ],
        sets=[concert for concert in all_sets(library()) if concert.binned is None],
        progress=_progress(),
    )


@blueprint.get("/api/scores")
def search() -> Response:
    found = _listing()
    return reply({"total": found["total"], "scores": [_described(entry) for entry in found["entries"]]})


@blueprint.post("/api/scores")
def upload() -> Response:
    """Add the files of one score, in order, or import one bundle or forScore set list."""
    files = [Upload(file.filename or "", file.stream) for file in request.files.getlist("file")]
    if not files:
        raise StandError("No file was sent.")
    if len(files) == 1 and is_archive(files[0].stream):
        imported = import_bundle(library(), files[0].stream, tidy(files[0].name))
        return reply({"sets": imported}, 201)
    if len(files) == 1 and is_set_list(files[0].stream, files[0].name):
        concert, problems = import_set_list(library(), files[0].stream, tidy(files[0].name))
        return reply({"sets": [concert], "problems": problems}, 201)
    preparer().expect_book()
    entry, new = add(library(), files, tidy(request.form.get("title", "")))
    return reply({"score": _described(entry), "new": new}, 201 if new else 200)


@blueprint.get("/api/scores/<entry_id>")
def get(entry_id: str) -> Response:
    return reply(_described(library().entry(entry_id)))


@blueprint.patch("/api/scores/<entry_id>")
def edit(entry_id: str) -> Response:
    fields = {
        name: value for name, value in msgspec.structs.asdict(body(Details)).items() if value is not UNSET
    }
    fields |= {name: tidy(fields[name]) for name in ("title", "composer") if name in fields}
    if "tags" in fields:
        fields["tags"] = _tidied(fields["tags"])
    if fields.get("title") == "":
        raise StandError("A score needs a title.")
    return reply(_described(library().edit(entry_id, **fields)))


@blueprint.patch("/api/scores")
def edit_several() -> Response:
    """Change all of them, or none."""
    change = body(SeveralDetails)
    removed = {fold(tidy(tag)) for tag in change.remove_tags}
    with library().db.transaction():
        for entry in map(library().entry, change.ids):
            tags = [tag for tag in entry.tags if fold(tag) not in removed] + change.add_tags
            composer = entry.composer if change.composer is None else tidy(change.composer)
            library().edit(entry.id, composer=composer, tags=_tidied(tags)[:MAX_TAGS])
            if change.binned is not None:
                (library().move_to_bin if change.binned else library().take_from_bin)(entry.id)
    return reply({"changed": len(change.ids)})


@blueprint.put("/api/scores/<entry_id>/opened")
def note_opening(entry_id: str) -> Response:
    """The reading page says so itself, since a device also fetches it only to keep it."""
    library().catalogue.note_opening(entry_id)
    return Response(status=204)


@blueprint.delete("/api/scores/<entry_id>")
def move_to_bin(entry_id: str) -> Response:
    return reply(_described(library().move_to_bin(entry_id)))


@blueprint.post("/api/scores/<entry_id>/preparation")
def prepare(entry_id: str) -> Response:
    preparing.prepare_again(library(), entry_id)
    return get(entry_id)


@blueprint.post("/api/preparations")
def prepare_outdated() -> Response:
    """Queue every score that an earlier engine read."""
    outdated = library().summaries.outdated()
    with library().db.transaction():
        for entry_id in outdated:
            preparing.prepare_again(library(), entry_id)
    return reply({"queued": len(outdated)})


@blueprint.delete("/api/scores/<entry_id>/preparation")
def cancel(entry_id: str) -> Response:
    preparing.cancel(library(), entry_id)
    return get(entry_id)


@blueprint.post("/api/scores/<entry_id>/excerpts")
def add_excerpt(entry_id: str) -> Response:
    part, whole = body(ExcerptRequest), library().entry(entry_id)
    if part.movement is not None:
        score = library().score(entry_id)
        movement = excerpts.movement(score, part.movement)
        name, excerpt = movement.title, excerpts.of_measures(score, movement.measures)
    elif part.pages:
        first, last = part.pages
        name = f"page {first}" if first == last else f"pages {first}–{last}"
        excerpt = excerpts.of_pages(whole, first, last)
    else:
        raise StandError("Choose a movement or some pages.")
    title = tidy(part.title) or f"{whole.title}, {name}"
    return reply(_described(library().add_excerpt(entry_id, title, excerpt)), 201)


@blueprint.get("/api/scores/<entry_id>/movements")
def movement_titles(entry_id: str) -> Response:
    return reply([movement.title for movement in excerpts.movements(library().score(entry_id))])


@blueprint.get("/api/scores/<entry_id>/passage")
def passage(entry_id: str) -> Response:
    """Turn bar numbers into places."""
    movement, first, last = (whole_argument(name, 0) for name in ("movement", "first", "last"))
    return reply(excerpts.passage(library().score(entry_id), movement, first, last))


@blueprint.get("/api/scores/<entry_id>/thumbnail.jpg")
def thumbnail(entry_id: str) -> Response:
    return _jpeg(_pictures().thumbnail(entry_id))


@blueprint.get("/api/scores/<entry_id>/plain/<int:page>.jpg")
def plain_page(entry_id: str, page: int) -> Response:
    return _jpeg(_pictures().page(entry_id, page, small="small" in request.args))


@blueprint.get("/api/scores/<entry_id>/pages/<int:source>.jpg")
def source_page(entry_id: str, source: int) -> Response:
    return _jpeg(_pictures().source_page(entry_id, source))


@blueprint.get("/api/scores/<entry_id>/marked.pdf")
def marked_pdf(entry_id: str) -> Response:
    view = request.args.get("view", "pages")
    if view not in ("pages", "reflowed"):
        raise StandError("The view must be “pages” or “reflowed”.")
    export = ScoreExport(entry_id, view, asked_settings(A4_SETTINGS), request.args.getlist("hide"))
    name = safe_file_name(library().entry(entry_id).title, "-") or "Score"
    return send_made(partial(export_score, library(), export), "application/pdf", f"{name}.pdf")


@blueprint.get("/api/scores/<entry_id>/sources/<int:number>")
def source(entry_id: str, number: int) -> Response:
    sources = library().catalogue.sources(library().entry(entry_id).book)
    if number >= len(sources):
        abort(404)
    path = library().sources(entry_id)[number]
    return send_file(path, "application/octet-stream", as_attachment=True, download_name=sources[number].name)


def _tidied(tags: list[str]) -> list[str]:
    return list(dict.fromkeys(filter(None, map(tidy, tags))))


def _listing() -> dict[str, Any]:
    words = request.args.get("q", "")
    order: Any = request.args.get("order")
    order = order if order in typing.get_args(Order) else "added"
    limit = min(max(request.args.get("limit", DEFAULT_CARDS, int), 1), MAX_CARDS)
    only = request.args.get("only", "")
    kind, _, name = only.partition(":")
    composer, tag = (name if kind == each else None for each in ("composer", "tag"))
    entries = library().catalogue.search(words, order=order, limit=limit, composer=composer, tag=tag)
    summaries = library().summaries.of(entries)
    return {
        "entries": entries,
        "summaries": summaries,
        "headings": {
            entry.id: headings_found(entry, summaries[entry.id], search_words(words))
            for entry in entries
            if entry.id in summaries
        },
        "outdated": len(library().summaries.outdated()),
        "total": library().catalogue.count(words, composer=composer, tag=tag),
        "only": only,
        "words": words,
        "order": order,
        "progress": _progress(),
    }


def _described(entry: Entry) -> dict[str, Any]:
    return msgspec.structs.asdict(entry) | {
        "duration": entry.duration,
        "progress": _progress().get(entry.book),
    }


def _progress() -> dict[str, float]:
    return preparer().progress


def _pictures() -> PagePictures:
    pictures: PagePictures = current_app.extensions["pictures"]
    return pictures


def _jpeg(picture: bytes) -> Response:
    return Response(
        picture, mimetype="image/jpeg", headers={"Cache-Control": f"max-age={PICTURE_CACHE_SECONDS}"}
    )
