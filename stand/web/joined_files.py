"""Serves the reading page's scripts and styles with their imports inside them: four requests, not 120."""

import hashlib
import mimetypes
from functools import cache

from flask import Flask, Response, request

from stand.assets import style_sheet
from stand.reading.js_modules import as_joined_modules, as_one_script

READING_MODULES = ("reader/startup.js", "reader/main.js", "reader/listening/main.js")  # as in read.html
READING_STYLES = "reader/reading.css"
FIRST_REQUEST = "reader/first-request.js"


def serve_joined_files(app: Flask) -> None:
    """Answer for these files at their own addresses in /static. They are joined now, before anyone waits."""
    files = _joined_files()
    first_request_script()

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
def first_request_script() -> str:
    """Return the one script that is written into the reading page, where it runs before any file has come."""
    return f"(function () {{\n{as_one_script(FIRST_REQUEST)}}})();"


@cache
def _joined_files() -> dict[str, tuple[bytes, str]]:
    """Return the content and the entity tag of each."""
    texts = as_joined_modules(READING_MODULES) | {READING_STYLES: style_sheet(READING_STYLES)}
    return {name: (text.encode(), hashlib.sha256(text.encode()).hexdigest()) for name, text in texts.items()}
