"""What the loaders take and give."""

from pathlib import Path
from typing import Literal

from msgspec import Struct

from engine.arrays import Grey
from engine.layout import Box

Kind = Literal["pdf", "image"]


class SourcePage(Struct, frozen=True):
    """Where to find one page. Small enough to send to another process."""

    given: Path  # the file, folder or ZIP that the user named
    path: Path
    member: str | None = None  # inside a ZIP
    kind: Kind = "image"
    index: int = 0  # within its file
    count: int = 1  # pages in its file
    number: int = 0  # through all the files, from 1
    error: str | None = None  # already known to be unreadable

    @property
    def file_name(self) -> str:
        name = str(self.path) if self.member is None else f"{self.path}/{self.member}"
        # A name in a legacy encoding holds surrogates, which no JSON or terminal takes.
        return name.encode(errors="replace").decode()

    @property
    def name(self) -> str:
        return f"{self.file_name}, page {self.index + 1}" if self.count > 1 else self.file_name


class TextRun(Struct):
    """Characters of a PDF's text layer that stand together on one line."""

    text: str
    box: Box  # pixels of the picture it comes with
    font: str = ""


class Scan(Struct):
    """One page as a viewer shows it."""

    grey: Grey
    size: tuple[int, int]  # the source's own width and height; `grey` is smaller if that is very large
    text: list[TextRun] = []
