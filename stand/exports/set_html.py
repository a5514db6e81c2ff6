"""Writes a concert set as one HTML file: the reading page, with every picture, plan and marking inside it."""

import time
from base64 import b64encode

import msgspec
from msgspec.structs import replace

from engine.folder import encode_rgb_png
from stand.assets import asset_folder, data_url, keep_awake_video, style_sheet
from stand.exports.item_view import request_for
from stand.library import Library
from stand.library.markings import MARKINGS
from stand.notes import sound_of
from stand.reading.js_modules import as_one_script
from stand.reading.model import ReadingPlan, ViewRequest
from stand.reading.planner import ScorePlanner
from stand.reading.programme import set_programme
from stand.reflow import Settings
from stand.sets.model import ConcertSet
from stand.templating import render

ENTRY_MODULE = "reader/main.js"
SCRIPT_TYPE = "text/javascript;charset=utf-8"
STYLE_SHEET = "reader/reading.css"


def set_html(library: Library, concert: ConcertSet, settings: Settings) -> str:
    """Return the file. It holds the music for the screen of `settings`, upright and sideways."""
    programme = set_programme(library, replace(concert, items=[replace(i, parts=[]) for i in concert.items]))
    plans: dict[str, list[ReadingPlan]] = {}
    pictures: dict[str, str] = {}
    entries = {item.entry for item in programme.items if item.entry}
    for item in programme.items:
        if item.entry is None:
            continue
        planner = ScorePlanner(library.score(item.entry))
        views = [planner.plan(request) for request in _both_orientations(request_for(item, settings))]
        plans[item.id] = [view.plan for view in views]
        for view in views:
            for key, paint in view.painters.items():
                if key not in pictures:
                    pictures[key] = b64encode(encode_rgb_png(paint())).decode()
    contents = {
        "made": int(time.time()),  # changes made inside one file are kept apart from the next export
        "plans": plans,
        "marks": {entry: library.read(entry, MARKINGS).marks for entry in entries},
        "notes": {entry: sound_of(library, entry) for entry in entries},
    }
    old_browsers = (asset_folder("static") / "shared" / "old-browsers.js").read_bytes()
    return render(
        "standalone.html",
        programme=msgspec.to_builtins(programme),
        contents=msgspec.to_builtins(contents),
        pictures=pictures,
        styles=style_sheet(STYLE_SHEET),
        old_browsers=data_url(SCRIPT_TYPE, old_browsers),
        script=data_url(SCRIPT_TYPE, as_one_script(ENTRY_MODULE).encode()),
        awake_video=keep_awake_video(),
    )


def _both_orientations(request: ViewRequest) -> list[ViewRequest]:
    short, long = sorted((request.width, request.height))
    least_lines = 1 if request.lines_per_screen == 1 else 2  # a wipe needs the next line in view
    return [
        replace(request, width=w, height=h, least_lines=least_lines)
        for w, h in ((short, long), (long, short))
    ]
