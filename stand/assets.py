"""Finds the files in static/ and templates/."""

import re
from base64 import b64encode
from pathlib import Path

CSS_IMPORT = re.compile(r'@import url\("([^"]+)"\);')


def asset_folder(name: str) -> Path:
    """Return `static` or `templates`: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parent
    return package / name if (package / name).is_dir() else package.parent / name


def style_sheet(name: str) -> str:
    """Return a style sheet of static/ with those that it imports in their places."""
    folder = Path(name).parent
    text = (asset_folder("static") / name).read_text("utf-8")
    return CSS_IMPORT.sub(lambda found: style_sheet(str(folder / found[1])), text)


def data_url(media_type: str, data: bytes) -> str:
    return f"data:{media_type};base64,{b64encode(data).decode()}"


def keep_awake_video() -> str:
    """Return the video that keeps a screen on, as a URL that needs no server."""
    return data_url("video/mp4", (asset_folder("static") / "reader" / "awake.mp4").read_bytes())
