"""Shows how far preparing has come."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

LOG_LINES = 10  # for a whole score, where there is no terminal


@contextmanager
def page_progress(label: str = "Preparing") -> Iterator[Callable[[int, int], None]]:
    """Yield a `progress` for `prepare`: a bar on a terminal, and a few lines in a log."""
    if not sys.stderr.isatty():

        def log(done: int, total: int) -> None:
            if total > 1 and done > 0 and done * LOG_LINES // total > (done - 1) * LOG_LINES // total:
                click.echo(f"{label}: {done} of {total} pages", err=True)

        yield log
        return

    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TextColumn("pages"),
        progress.TimeRemainingColumn(),
    )
    # No refresh thread: with one running, the workers could not be forked.
    with progress.Progress(*columns, console=Console(stderr=True), auto_refresh=False, transient=True) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total, refresh=True)
