"""Serves the reading page's scripts and styles with their imports inside them: four requests, not 120."""

import hashlib
import mimetypes
from functools import cache

from flask import Flask, Response, request

from stand.assets import style_sheet
from stand.reading.js_modules import as_joined_modules

READING_MODULES = ("reader/startup.js", "reader/main.js", "reader/listening/main.js")  # as in read.html
READING_STYLES = "reader/reading.css"


def serve_joined_files(app: Flask) -> None:
    """Answer for these files at their own addresses in /static. They are joined now, before anyone waits."""
    files = _joined_files()

    def static(filename: str) -> Response:
        if filename not in files:
            return app.send_static_file(filename)
        content, tag = files[filename]
        response = Response(content, mimetype=mimetypes.guess_type(filename)[0])
        response.set_etag(tag)
        response.cache_control.no_cache = True
        response.make_conditional(request)
        return response

    app.view_functions["static"] = static


@cache
def _joined_files() -> dict[str, tuple[bytes, str]]:
    """Return the content and the entity tag of each."""
    texts = as_joined_modules(READING_MODULES) | {READING_STYLES: style_sheet(READING_STYLES)}
    return {name: (text.encode(), hashlib.sha256(text.encode()).hexdigest()) for name, text in texts.items()}
