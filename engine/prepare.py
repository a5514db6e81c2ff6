"""Runs the stages that turn source files into a prepared folder."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from pathlib import Path

from engine.count_checks import check_counts
from engine.errors import BadFileError
from engine.finished_pages import FinishedPages
from engine.folder import read_symbols
from engine.four_hands import taken_apart
from engine.layout import ENGINE, Layout, Page
from engine.layout_file import write_layout
from engine.load import SourcePage, list_pages
from engine.music import measure_lengths
from engine.overlay import write_overlay
from engine.prepare_page import PageJob, Unreadable, dispensable, keep_blank, keep_whole, prepare_page
from engine.recognise import settle_signs
from engine.search_ahead import search_ahead
from engine.staging import staged
from engine.unfold import set_play_order
from engine.words import read_directions
from engine.words.facing_pages import mark_sides
from engine.workers import Progress, WorkerFailure, WorkerPool


def prepare(
    files: Sequence[Path],
    out: Path,
    pages: Collection[int] | None = None,
    progress: Progress | None = None,
    workers: int | None = None,
    overlay: bool = False,
    pictures: bool = True,
    turns: Mapping[int, int] | None = None,
    resume: Path | None = None,
    order: Sequence[int] | None = None,
    keep_finished: bool = False,
) -> Layout:
    """Prepare the files, in order, as one score in the folder `out`.

    `pages` chooses pages by number, from 1. `progress` gets the pages done and their total, and may raise
    to cancel. Without `pictures` only the layout and the symbols are written. `turns` gives the quarter
    turns anticlockwise that are known to bring pages upright, by their index in the score. Every decoder
    runs in a worker process, so the caller must not be a daemonic process.

    In the folder `resume`, finished pages are kept until the score is whole. After an interruption, a call
    with the same folder reads only the others. Another process may show them meanwhile, and say which page
    it wants next: see `FinishedPages`. With `keep_finished`, removing them is left to the caller.

    `order` is like `pages`, and also puts them in that order.
    """
    with staged(out, files) as folder, WorkerPool(workers) as pool:
        sources = _list(pool, files, pages if order is None else order)
        if order is not None:
            sources.sort(key=lambda source: order.index(source.number))
        jobs = [
            PageJob(source, index, folder, pictures or overlay, (turns or {}).get(index))
            for index, source in enumerate(sources)
        ]
        finished = FinishedPages(resume) if resume and len(jobs) > 1 else None
        layout = Layout(
            pages=_prepare_pages(pool, jobs, progress or (lambda done, total: None), finished), engine=ENGINE
        )
        _read_whole_score(pool, layout, folder)
        if overlay:
            list(pool.run(write_overlay, [(folder, index, page) for index, page in enumerate(layout.pages)]))
        write_layout(folder, layout)
    if resume and not keep_finished:
        FinishedPages(resume).discard()
    return layout


def _list(pool: WorkerPool, files: Sequence[Path], pages: Collection[int] | None) -> list[SourcePage]:
    sources = pool.run_one(partial(list_pages, pages=pages), list(files))
    if isinstance(sources, WorkerFailure):
        raise BadFileError(f"{', '.join(map(str, files))}: {sources.cause}.")
    return sources


def _prepare_pages(
    pool: WorkerPool, jobs: list[PageJob], progress: Progress, finished: FinishedPages | None
) -> list[Page]:
    pages = {job.index: page for job in jobs if finished and (page := finished.restore(job))}
    waiting = [job for job in jobs if job.index not in pages]
    pages_not_failed = Counter(job.source.given for job in jobs)

    def record(job: PageJob, result: Page | Unreadable | WorkerFailure) -> None:
        if not isinstance(result, Page):
            # A bad page in a book is reported. A named file without one good page is an error.
            pages_not_failed[job.source.given] -= 1
            if not pages_not_failed[job.source.given]:
                if finished:
                    finished.discard()
                raise BadFileError(f"{job.source.name}: {result.cause.rstrip('.')}.")
            result = keep_blank(job, result.cause)
        pages[job.index] = result
        if finished:
            finished.keep(job, result)
        progress(len(pages), len(jobs))

    def open_page() -> int | None:
        return finished.open_page() if finished else None

    def first() -> int:
        return bisect_left(waiting, open_page() or 0, key=lambda job: job.index)

    progress(len(pages), len(jobs))
    failed = []
    for index, result in pool.run(prepare_page, waiting, first, awaited=open_page() is not None):
        if isinstance(result, WorkerFailure):
            failed.append((waiting[index], result.cause))
        else:
            record(waiting[index], result)
    # If it was recognition that crashed, the page can still be shown whole.
    for index, result in pool.run(keep_whole, failed):
        record(failed[index][0], result)
    return [pages[job.index] for job in jobs]


def _read_whole_score(pool: WorkerPool, layout: Layout, folder: Path) -> None:
    with dispensable("The sides of a duet"):
        mark_sides(layout)
    with taken_apart(layout) as scores:
        for score in scores:
            _read_score(pool, score, folder)


def _read_score(pool: WorkerPool, layout: Layout, folder: Path) -> None:
    settle_signs(layout)
    with dispensable("The tempos and jumps"):
        read_directions(layout)
    with dispensable("The lengths of short bars"):
        symbols = (read_symbols(folder, index) for index in range(len(layout.pages)))
        measure_lengths(layout, symbols, search_ahead(pool, layout, folder))
    check_counts(layout)
    set_play_order(layout)
