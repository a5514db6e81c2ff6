"""The stages that need only one page. They run in worker processes."""

import logging
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from engine.arrays import Grey
from engine.errors import BadFileError
from engine.folder import write_page_image, write_symbols
from engine.layout import Page
from engine.layout_file import shown_size
from engine.load import Scan, SourcePage, load_page
from engine.recognise import read_page
from engine.symbols import Symbol

BLANK_SIZE = (1240, 1754)  # A4, in place of a page that cannot be decoded

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class PageJob:
    source: SourcePage
    index: int  # in the score
    folder: Path
    pictures: bool = True


@dataclass(frozen=True)
class Unreadable:
    cause: str


def prepare_page(job: PageJob) -> Page | Unreadable:
    """Load a page, recognise it, and store its picture, strips and symbols."""
    scan = _load(job.source)
    if isinstance(scan, Unreadable):
        return scan
    try:
        return _recognise(job, scan)
    except OSError:
        raise  # a full disk is no fault of this page
    except Exception as error:
        log.exception("%s could not be recognised", job.source.name)
        return _store_whole(job, scan, f"recognition failed ({type(error).__name__}: {error})")


def keep_whole(failed: tuple[PageJob, str]) -> Page | Unreadable:
    """Store a page unrecognised, with the cause."""
    job, cause = failed
    scan = _load(job.source)
    return scan if isinstance(scan, Unreadable) else _store_whole(job, scan, cause)


def keep_blank(job: PageJob, cause: str) -> Page:
    """Hold the place of a page that cannot be decoded."""
    return _store_whole(job, Scan(np.full(BLANK_SIZE[::-1], 255, np.uint8), BLANK_SIZE), cause)


def _load(source: SourcePage) -> Scan | Unreadable:
    try:
        return load_page(source)
    except BadFileError as error:
        return Unreadable(str(error).removeprefix(f"{source.name}: "))


def _recognise(job: PageJob, scan: Scan) -> Page:
    reading = read_page(scan.grey)
    page = _placed(reading.page, job, scan)
    _store(job, reading.image, reading.symbols)
    return page


def _store_whole(job: PageJob, scan: Scan, cause: str) -> Page:
    height, width = scan.grey.shape
    _store(job, scan.grey, [])
    return _placed(Page(width, height, error=cause.rstrip(".")), job, scan)


def _placed(page: Page, job: PageJob, scan: Scan) -> Page:
    """Tie a page to its source."""
    width, height = shown_size(page)
    page.number = job.source.number
    page.scale = (scan.size[0] / width, scan.size[1] / height)
    return page


def _store(job: PageJob, image: Grey, symbols: list[list[Symbol]]) -> None:
    write_symbols(job.folder, job.index, symbols)
    if job.pictures:
        write_page_image(job.folder, job.index, image)
