"""Run the stages that need only one page, in a worker process."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from engine.allocator import keep_freed_memory
from engine.arrays import Grey
from engine.doubts import Doubt, add_doubt
from engine.errors import BadFileError
from engine.folder import colour_path, write_page_colour, write_page_image, write_symbols
from engine.layout import Page
from engine.layout_file import shown_size
from engine.load import Scan, SourcePage, load_page
from engine.recognise import read_page
from engine.strips import write_strips
from engine.symbols import Symbol
from engine.words import read_words

BLANK_SIZE = (1240, 1754)  # pixels of A4, in place of a page that cannot be decoded
MAX_CAUSE_CHARACTERS = 120

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class PageJob:
    source: SourcePage
    index: int  # in the score
    folder: Path
    pictures: bool = True
    turn: int | None = None  # None leaves it to recognition


@dataclass(frozen=True)
class Unreadable:
    """The result for a page that cannot be decoded."""

    cause: str


def prepare_page(job: PageJob) -> Page | Unreadable:
    """Load a page, recognise it, and store its picture, strips and symbols."""
    keep_freed_memory()
    scan = _load(job.source)
    if isinstance(scan, Unreadable):
        return scan
    try:
        return _recognise(job, scan)
    except OSError:
        raise  # a full disk is no fault of this page
    except Exception as error:
        log.debug("%s could not be recognised", job.source.name, exc_info=True)
        return _store_whole(job, scan, f"finding its music failed ({_summary(error)})")


def keep_whole(failed: tuple[PageJob, str]) -> Page | Unreadable:
    """Store a page unrecognised, with the cause."""
    job, cause = failed
    scan = _load(job.source)
    return scan if isinstance(scan, Unreadable) else _store_whole(job, scan, cause)


def keep_blank(job: PageJob, cause: str) -> Page:
    """Hold the place of a page that cannot be decoded."""
    return _store_whole(job, Scan(np.full(BLANK_SIZE[::-1], 255, np.uint8), BLANK_SIZE), cause)


@contextmanager
def dispensable(what: str) -> Iterator[None]:
    """Report a failed stage and go on: a score without its tempo marks is still worth having."""
    try:
        yield
    except Exception as error:
        log.debug("%s could not be read", what, exc_info=True)
        log.warning("%s could not be read (%s).", what, _summary(error))


def _summary(error: Exception) -> str:
    return f"{type(error).__name__}: {' '.join(str(error).split())[:MAX_CAUSE_CHARACTERS]}"


def _load(source: SourcePage) -> Scan | Unreadable:
    try:
        return load_page(source)
    except BadFileError as error:
        return Unreadable(str(error).removeprefix(f"{source.name}: "))


def _recognise(job: PageJob, scan: Scan) -> Page:
    reading = read_page(scan.markings.printed if scan.markings else scan.grey, job.turn)
    page = _with_source(reading.page, job, scan)
    if scan.missing_font:
        add_doubt(page, Doubt.MISSING_FONT)
    if scan.markings and job.pictures:
        write_page_colour(job.folder, job.index, np.rot90(scan.markings.colour, page.turn))
    with dispensable(f"The words of {job.source.name}"):
        read_words(reading.image, page, scan.text or None)
    _store(job, page, reading.image, reading.symbols)
    return page


def _store_whole(job: PageJob, scan: Scan, cause: str) -> Page:
    colour_path(job.folder, job.index).unlink(missing_ok=True)
    turn = job.turn or 0
    image = np.ascontiguousarray(np.rot90(scan.grey, turn))
    height, width = image.shape
    page = _with_source(Page(width, height, turn=turn, error=cause.rstrip(".")), job, scan)
    add_doubt(page, Doubt.UNREAD_PAGE)
    _store(job, page, image, [])
    return page


def _with_source(page: Page, job: PageJob, scan: Scan) -> Page:
    """Record the page's number and scale in its source."""
    width, height = shown_size(page)
    page.number = job.source.number
    page.scale = (scan.size[0] / width, scan.size[1] / height)
    return page


def _store(job: PageJob, page: Page, image: Grey, symbols: list[list[Symbol]]) -> None:
    write_symbols(job.folder, job.index, symbols)
    if job.pictures:
        write_page_image(job.folder, job.index, image)
        if write_strips(image, page, job.index, job.folder, symbols).unread_music:
            add_doubt(page, Doubt.UNREAD_MUSIC)
