"""Routes for a score's notes: playback, export and correction."""

import io
from typing import Annotated

from flask import Blueprint, Response, render_template, send_file
from msgspec import Meta, Struct

from engine.folder import encode_png, read_page_image
from stand.corrections.locate import locate
from stand.exports.note_formats import NOTE_FORMATS, export
from stand.formatting import safe_file_name
from stand.notes import NOTES, music_of, sound_of
from stand.notes.bar_view import NoteChange, edit_of, picture_of, view_bar
from stand.notes.corrected_music import symbols_of
from stand.notes.edits import NoteCorrections, NoteEdit
from stand.web.context import body, library, reply, views

blueprint = Blueprint("notes", __name__)


class NoteChanges(Struct):
    changes: Annotated[list[NoteChange], Meta(min_length=1, max_length=32)]


@blueprint.get("/correct/<entry_id>/notes")
def page(entry_id: str) -> str:
    return render_template("notes.html", entry=library().score(entry_id).entry)


@blueprint.get("/api/scores/<entry_id>/sound")
def sound(entry_id: str) -> Response:
    return reply(sound_of(library(), entry_id, give_way=views().priorities.give_way))


@blueprint.get(f"/api/scores/<entry_id>/notes.<any({', '.join(NOTE_FORMATS)}):extension>")
def download(entry_id: str, extension: str) -> Response:
    music = music_of(library(), entry_id)
    data = io.BytesIO(export(music, extension, music.layout.title))
    name = safe_file_name(music.layout.title, " ") or "score"
    return send_file(
        data, NOTE_FORMATS[extension].media_type, as_attachment=True, download_name=f"{name}.{extension}"
    )


@blueprint.get("/api/scores/<entry_id>/bars")
def bars(entry_id: str) -> Response:
    music = music_of(library(), entry_id)
    listed = [
        {"measure": index, "number": passage.measure.number, "page": passage.page, "flag": passage.bar.flag}
        for index, passage in enumerate(music.passages, music.first)
    ]
    return reply({"bars": listed, "corrections": len(library().read(entry_id, NOTES).made)})


@blueprint.get("/api/scores/<entry_id>/bars/<int:measure>")
def bar(entry_id: str, measure: int) -> Response:
    music = music_of(library(), entry_id, measure)
    return reply(view_bar(music, symbols_of(library(), entry_id, music.passages[0])))


@blueprint.get("/api/scores/<entry_id>/bars/<int:measure>.png")
def picture(entry_id: str, measure: int) -> Response:
    [passage] = music_of(library(), entry_id, measure).passages
    image = read_page_image(library().folder(entry_id), passage.page)
    return Response(encode_png(picture_of(passage, image)), mimetype="image/png")


@blueprint.post("/api/scores/<entry_id>/bars/<int:measure>")
def change(entry_id: str, measure: int) -> Response:
    music = music_of(library(), entry_id, measure)
    edits = [edit_of(music, each) for each in body(NoteChanges).changes]
    library().update(entry_id, NOTES, lambda old: NoteCorrections([*old.made, edits]))
    return bar(entry_id, measure)


@blueprint.post("/api/scores/<entry_id>/bars/undo")
def undo(entry_id: str) -> Response:
    """Take back the last change within this entry's pages, and say which measure it was in."""
    score = library().score(entry_id)
    undone: list[NoteEdit] = []

    def without_last(old: NoteCorrections) -> NoteCorrections:
        made = list(old.made)
        own = [index for index, edits in enumerate(made) if edits[0].page in score.pages]
        undone.extend(made.pop(own[-1]) if own else [])
        return NoteCorrections(made)

    library().update(entry_id, NOTES, without_last)
    hit = locate(score.layout.pages[undone[0].page], undone[0].at) if undone else None
    found = (i for i, each in enumerate(score.layout.measures()) if hit and each is hit.measure)
    return reply({"measure": next(found, None)})
