"""The Flask app, with one blueprint for each area."""

import importlib
import mimetypes

from flask import Flask

from engine.load.limits import MAX_BYTES, MAX_PAGES
from stand.assets import asset_folder
from stand.library import Library
from stand.library.page_pictures import PagePictures
from stand.library.preparing import Preparer
from stand.templating import FILTERS
from stand.web.joined_files import serve_joined_files
from stand.web.proxy_headers import behind_proxy

# One line an area: a module of this package that has a `blueprint`.
BLUEPRINTS = [
    "access",
    "errors",
    "book_index",
    "corrections",
    "devices",
    "ensemble",
    "library",
    "notes",
    "offline",
    "page_order",
    "read_pages",
    "reading",
    "recycle_bin",
    "sets",
]

MAX_REQUEST_BYTES = MAX_BYTES + 1_000_000  # the largest upload, and its wrapping
MAX_FORM_PARTS = MAX_PAGES + 10  # a picture for each page, and the other fields


def create_app(library: Library, preparer: Preparer | None = None) -> Flask:
    """Build the app. Without a running `preparer`, new scores wait in the queue."""
    mimetypes.add_type("text/javascript", ".js")  # Windows may say text/plain, which no module survives
    app = Flask(__name__, static_folder=asset_folder("static"), template_folder=asset_folder("templates"))
    app.config.update(MAX_CONTENT_LENGTH=MAX_REQUEST_BYTES, MAX_FORM_PARTS=MAX_FORM_PARTS)
    app.jinja_env.filters.update(FILTERS)
    app.extensions.update(
        library=library, preparer=preparer or Preparer(library), pictures=PagePictures(library)
    )
    serve_joined_files(app)
    app.wsgi_app = behind_proxy(app.wsgi_app)  # type: ignore[assignment]
    for name in BLUEPRINTS:
        app.register_blueprint(importlib.import_module(f"{__name__}.{name}").blueprint)
    return app
