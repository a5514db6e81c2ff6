"""A set as one HTML file: the reading page itself, with every picture, plan and marking inside it."""

import json
import time
from base64 import b64encode

import msgspec
from msgspec.structs import replace

from engine.folder import encode_png
from stand.library import Library
from stand.notes import sound_of
from stand.reading.composer import Edition
from stand.reading.markings import MARKINGS
from stand.reading.model import Plan, Request
from stand.reading.modules import modules
from stand.reading.printing import request_for
from stand.reading.programme import of_set
from stand.reflow import Settings
from stand.sets.model import ConcertSet
from stand.templating import asset_folder, render

ENTRY = "reader/main.js"
STYLES = ("base.css", "reader/stage.css", "reader/controls.css")


def standalone_html(library: Library, concert: ConcertSet, settings: Settings) -> str:
    """Return the file. It holds the music for the screen of `settings`, upright and sideways."""
    programme = of_set(library, concert)
    plans: dict[str, list[Plan]] = {}
    pictures: dict[str, str] = {}
    entries = {number.entry for number in programme.items if number.entry}
    for number in programme.items:
        if number.entry is None:
            continue
        edition = Edition(library.score(number.entry))
        made = [edition.compose(request) for request in _both_ways(request_for(number, settings))]
        plans[number.id] = [composition.plan for composition in made]
        for composition in made:
            for key, paint in composition.painters.items():
                if key not in pictures:
                    pictures[key] = b64encode(encode_png(paint())).decode()
    contents = {
        "made": int(time.time()),  # changes made inside one file are kept apart from the next export
        "plans": plans,
        "marks": {entry: library.read(entry, MARKINGS).marks for entry in entries},
        "notes": {entry: sound_of(library, entry) for entry in entries},
    }
    static = asset_folder("static")
    return render(
        "standalone.html",
        programme=msgspec.to_builtins(programme),
        contents=msgspec.to_builtins(contents),
        pictures=pictures,
        styles="".join((static / name).read_text("utf-8") for name in STYLES),
        modules=json.dumps({"imports": {name: _as_address(code) for name, code in modules(ENTRY).items()}}),
        entry=ENTRY,
        film=awake_film(),
    )


def awake_film() -> str:
    """Return the video that keeps a screen on, as an address that needs no server."""
    film = (asset_folder("static") / "reader" / "awake.mp4").read_bytes()
    return f"data:video/mp4;base64,{b64encode(film).decode()}"


def _both_ways(request: Request) -> list[Request]:
    short, long = sorted((request.width, request.height))
    paired = 1 if request.lines_per_screen == 1 else 2
    return [
        replace(request, width=w, height=h, least_lines=paired) for w, h in ((short, long), (long, short))
    ]


def _as_address(code: str) -> str:
    return f"data:text/javascript;base64,{b64encode(code.encode()).decode()}"
