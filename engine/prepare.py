"""Runs the stages that turn source files into a prepared folder."""

from collections.abc import Callable, Container, Sequence
from functools import partial
from pathlib import Path

from engine.errors import BadFileError
from engine.folder import read_symbols
from engine.layout import Layout, Page
from engine.layout_file import write_layout
from engine.load import SourcePage, list_pages
from engine.prepare_page import PageJob, Unreadable, keep_blank, keep_whole, prepare_page
from engine.recognise import settle_signs
from engine.staging import staged
from engine.workers import Lost, Workers

Progress = Callable[[int, int], None]


def prepare(
    files: Sequence[Path],
    out: Path,
    pages: Container[int] | None = None,
    progress: Progress | None = None,
    workers: int | None = None,
    overlay: bool = False,
    pictures: bool = True,
) -> Layout:
    """Prepare the files, in order, as one score in the folder `out`.

    `pages` chooses pages by number, from 1. `progress` gets the pages done and their total, and may raise
    to cancel. Without `pictures` only the layout and the symbols are written. Every decoder runs in a
    worker process, so the caller must not be a daemonic process.
    """
    with staged(out, files) as folder:
        with Workers(workers) as pool:
            sources = _list(pool, files, pages)
            jobs = [PageJob(source, index, folder, pictures) for index, source in enumerate(sources)]
            layout = Layout(pages=_prepare_pages(pool, jobs, progress or (lambda done, total: None)))
            _read_whole_score(layout, folder)
        write_layout(folder, layout)
    return layout


def _list(pool: Workers, files: Sequence[Path], pages: Container[int] | None) -> list[SourcePage]:
    [(_, sources)] = pool.run(partial(list_pages, pages=pages), [list(files)])
    if isinstance(sources, Lost):
        raise BadFileError(f"{', '.join(map(str, files))}: {sources.cause}.")
    return sources


def _prepare_pages(pool: Workers, jobs: list[PageJob], progress: Progress) -> list[Page]:
    progress(0, len(jobs))
    results: dict[int, Page | Unreadable | Lost] = {}
    for index, result in pool.run(prepare_page, jobs):
        results[index] = result
        progress(len(results), len(jobs))
    # If it was recognition that crashed, the page can still be shown whole.
    again = [(jobs[index], result.cause) for index, result in results.items() if isinstance(result, Lost)]
    for index, result in pool.run(keep_whole, again):
        results[again[index][0].index] = result
    outcomes = [results[job.index] for job in jobs]
    _refuse_unreadable_files(jobs, outcomes)
    return [
        outcome if isinstance(outcome, Page) else keep_blank(job, outcome.cause)
        for job, outcome in zip(jobs, outcomes, strict=True)
    ]


def _refuse_unreadable_files(jobs: list[PageJob], outcomes: list[Page | Unreadable | Lost]) -> None:
    """A bad page in a book is reported. A named file without one good page is an error."""
    good = {
        job.source.given for job, outcome in zip(jobs, outcomes, strict=True) if isinstance(outcome, Page)
    }
    for job, outcome in zip(jobs, outcomes, strict=True):
        if not isinstance(outcome, Page) and job.source.given not in good:
            raise BadFileError(f"{job.source.name}: {outcome.cause.rstrip('.')}.")


def _read_whole_score(layout: Layout, folder: Path) -> None:
    settle_signs(layout)
    layout.play_order = list(range(sum(1 for _ in layout.measures())))
