"""Shares the rhythm searches of a whole score among the workers, which are idle once its pages are read.

A search depends a little on the bars before it, so a worker's guess at them may be wrong. The score is
counted in order afterwards, and takes a worker's result only if it asks the very same question.
"""

import logging
import math
from pathlib import Path

from engine.folder import read_symbols
from engine.layout import Layout, Page
from engine.music.beat_counts import Searches, count_beats
from engine.workers import WorkerFailure, WorkerPool

MIN_PAGES = 2  # in one job; the guesses go wrong at its ends
JOBS_PER_WORKER = 4  # so that all end together, though the hard bars lie in one movement

log = logging.getLogger(__name__)


def search_ahead(pool: WorkerPool, layout: Layout, folder: Path) -> Searches:
    """Return most of the searches that `measure_lengths` will need, or none if sharing gains nothing."""
    size = max(MIN_PAGES, math.ceil(len(layout.pages) / (JOBS_PER_WORKER * pool.count)))
    jobs = [
        (folder, first, layout.pages[first : first + size]) for first in range(0, len(layout.pages), size)
    ]
    searches: Searches = {}
    if min(pool.count, len(jobs)) > 1:
        for _, found in pool.run(_search_pages, jobs):
            if not isinstance(found, WorkerFailure):
                searches |= found
    return searches


def _search_pages(job: tuple[Path, int, list[Page]]) -> Searches:
    folder, first, pages = job
    searches: Searches = {}
    try:
        symbols = (read_symbols(folder, first + index) for index in range(len(pages)))
        count_beats(Layout(pages=pages), symbols, searches)
    except Exception:  # counting in order meets the same error, and reports it
        log.debug("The bars from page %d on could not be searched", first + 1, exc_info=True)
    return {question._replace(page=first + question.page): found for question, found in searches.items()}
