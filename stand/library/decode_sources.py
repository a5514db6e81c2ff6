"""Checks source files and draws their pages, in a worker process: a decoder may crash on a bad file."""

import io
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from msgspec import Struct
from PIL import Image

from engine import load
from engine.errors import BadFileError, StandError
from engine.workers import WorkerFailure, WorkerPool
from stand.library.folders import SOURCES
from stand.library.model import SourceFile

Job = TypeVar("Job")
Result = TypeVar("Result")

DECODE_TIMEOUT_SECONDS = 60.0  # to open a file and draw one page
THUMBNAIL_SIZE = (400, 560)  # pixels
PAGE_SIZE = (2048, 2896)  # pixels: fills the largest tablet
JPEG_QUALITY = 85
COVER_ATTEMPTS = 3  # pages of a file that are tried for its thumbnail
MAX_NAMED_FILES = 3  # in a message


class SourceSummary(Struct):
    pages: int
    title: str
    author: str
    thumbnail: bytes


def summarise(folder: Path, sources: Sequence[SourceFile]) -> SourceSummary:
    """Check the sources in a book's folder, or raise an error that names the bad one."""
    names = ", ".join(source.name for source in sources[:MAX_NAMED_FILES])
    names += "…" if len(sources) > MAX_NAMED_FILES else ""
    try:
        with WorkerPool(1, DECODE_TIMEOUT_SECONDS) as pool:
            files = paths(folder, sources)
            pages = _run(pool, _list, files, names)
            # One file at a time, so that the message names the one that failed.
            covers = [
                _run(
                    pool, _cover, [page for page in pages if page.given == file][:COVER_ATTEMPTS], source.name
                )
                for file, source in zip(files, sources, strict=True)
            ]
    except StandError as error:
        raise type(error)(as_named(str(error), folder, sources)) from None
    return SourceSummary(len(pages), *covers[0])


def draw_page(pool: WorkerPool, files: list[Path], page: int, size: tuple[int, int], name: str) -> bytes:
    """Return one page of the sources as a JPEG."""
    return _run(pool, _page, (files, page, size), name)


def paths(folder: Path, sources: Sequence[SourceFile]) -> list[Path]:
    return [folder / SOURCES / source.file for source in sources]


def as_named(message: str, folder: Path, sources: Sequence[SourceFile]) -> str:
    """Put the names that the musician knows in place of our own."""
    for path, source in zip(paths(folder, sources), sources, strict=True):
        message = message.replace(str(path), source.name)
    return message


def jpeg(image: Image.Image, size: tuple[int, int]) -> bytes:
    image.thumbnail(size, Image.Resampling.LANCZOS)
    data = io.BytesIO()
    image.save(data, "JPEG", quality=JPEG_QUALITY)
    return data.getvalue()


def _run(pool: WorkerPool, work: Callable[[Job], Result], job: Job, name: str) -> Result:
    result = pool.run_one(work, job)
    if isinstance(result, WorkerFailure):
        raise BadFileError(f"{name}: {result.cause}.")
    return result


def _list(files: list[Path]) -> list[load.SourcePage]:
    return load.list_pages(files)


def _cover(pages: list[load.SourcePage]) -> tuple[str, str, bytes]:
    try:
        picture = _draw(pages[0], THUMBNAIL_SIZE)
    except BadFileError:
        if len(pages) == 1:
            raise
        return _cover(pages[1:])  # one bad page does not fail a book
    return *load.describe(pages[0]), picture


def _page(job: tuple[list[Path], int, tuple[int, int]]) -> bytes:
    files, page, size = job
    return _draw(load.list_pages(files, {page + 1})[0], size)


def _draw(page: load.SourcePage, size: tuple[int, int]) -> bytes:
    return jpeg(Image.fromarray(load.load_page(page).grey), size)
