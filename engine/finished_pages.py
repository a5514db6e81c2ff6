"""Keeps each page as it is finished, so that it can be shown at once and outlasts an interruption."""

import hashlib
import re
import zipfile
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec

from engine.atomic_file import atomic_file, write_atomically
from engine.folder import page_path
from engine.layout import ENGINE, Page

if TYPE_CHECKING:  # who only shows the pages needs no recognition code
    from engine.prepare_page import PageJob

READING, SUFFIX, OPEN_PAGE = "page.msgpack", ".finished-page", "open-page"


class FinishedPages:
    """One ZIP file a page. Any that is missing, damaged or made from something else is just read again.

    One process keeps and restores them. Any other may `unpack` them, and `set_open_page`.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def keep(self, job: "PageJob", page: Page) -> None:
        stem = page_path(job.folder, job.index).stem
        files = list(job.folder.glob(f"*/{stem}[.-]*"))
        with (
            suppress(OSError),
            atomic_file(self._path(job.index), sync=False) as file,
            zipfile.ZipFile(file, "w") as kept,
        ):
            if page.error is None:  # else it is never restored, since another try may go better
                kept.comment = _fingerprint(job)
            kept.writestr(READING, msgspec.msgpack.encode(page))
            for path in files:
                kept.writestr(f"{path.parent.name}/{path.name}", path.read_bytes())

    def restore(self, job: "PageJob") -> Page | None:
        """Put a kept page's files into the job's folder, and return its reading."""
        return self.unpack(job.index, job.folder, _fingerprint(job))

    def unpack(self, index: int, into: Path, fingerprint: bytes | None = None) -> Page | None:
        """As `restore`, for the page at a position, whatever it was made from."""
        try:
            with zipfile.ZipFile(self._path(index)) as kept:
                if fingerprint not in (None, kept.comment):
                    return None
                files = {name: kept.read(name) for name in kept.namelist()}  # which checks each one
            page = msgspec.msgpack.decode(files.pop(READING), type=Page)
        except (OSError, KeyError, zipfile.BadZipFile, msgspec.DecodeError):
            return None
        for name, data in files.items():
            folder, _, file = name.partition("/")
            if folder.isalpha():
                write_atomically(into / folder / Path(file).name, data, sync=False)
        return page

    def indices(self) -> list[int]:
        """Return the positions of the pages that are kept."""
        try:
            found = [re.fullmatch(rf"page-(\d+)\{SUFFIX}", path.name) for path in self.folder.iterdir()]
        except OSError:
            return []
        return sorted(int(name[1]) - 1 for name in found if name)

    def open_page(self) -> int | None:
        """Return the position of the page that a player wants first, with those after it."""
        try:
            return int((self.folder / OPEN_PAGE).read_bytes())
        except (OSError, ValueError):
            return None

    def set_open_page(self, index: int) -> None:
        if index != self.open_page():
            with suppress(OSError):  # the pages are then read in order
                write_atomically(self.folder / OPEN_PAGE, str(index).encode(), sync=False)

    def discard(self) -> None:
        """Remove the kept pages, and their folder unless it holds anything else."""
        with suppress(OSError):
            for pattern in (f"*{SUFFIX}", ".*.partial", OPEN_PAGE):
                for path in self.folder.glob(pattern):
                    path.unlink()
            self.folder.rmdir()

    def _path(self, index: int) -> Path:
        return self.folder / f"page-{index + 1:04}{SUFFIX}"


@cache
def _release() -> str:
    return version("music-stand")


def _fingerprint(job: "PageJob") -> bytes:
    source = job.source.path.stat()
    asked = {name: value for name, value in vars(job).items() if name != "folder"}
    made_from = (_release(), ENGINE, asked, job.source.path.resolve(), source.st_size, source.st_mtime_ns)
    return hashlib.sha256(ascii(made_from).encode()).hexdigest().encode()
