"""Stores scores in the cache before they are opened, so that opening one reads only the pages in view."""

import logging
import threading
from contextlib import suppress
from pathlib import Path
from typing import Self

from engine.errors import StandError
from engine.workers import Progress, WorkerPool, lower_priority
from stand.library import Library
from stand.library.practice import PRACTICE
from stand.reading.model import ANY_SCREEN, ViewRequest
from stand.reading.plan_cache import Order, PlanCache
from stand.reading.priorities import Priorities

POLL_SECONDS = 0.5
SETTLING_SECONDS = 2.0  # after a correction or an opening, as more of them may follow
NEWEST_SCORES = 50  # older ones are stored once they have been opened
NEWEST_PAGES = 2000  # of their books together; each excerpt is stored with its whole book

log = logging.getLogger(__name__)


class StoreAhead:
    """Watches the library for as long as its `with` block lasts. The work is done in a process of its own."""

    def __init__(self, library: Library, plans: PlanCache, priorities: Priorities) -> None:
        self._library, self._plans, self._priorities = library, plans, priorities
        self._tried: set[str] = set()  # so that a score that cannot be stored is not tried for ever
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="store ahead", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join()

    def catch_up(self) -> None:
        """Store the scores that were opened without being stored, then the newest."""
        opened = [self._plans.unstored.pop() for _ in range(len(self._plans.unstored))]
        missing = {}
        for order in (*opened, *newest_orders(self._library)):
            with suppress(StandError):
                name = self._plans.file_name(order)
                if name and not self._plans.files.has(name) and (order in opened or name not in self._tried):
                    missing[name] = order
        if missing and self._plans.files.has_room():
            self._tried.update(missing)
            self._priorities.give_way()
            with WorkerPool(1) as pool:
                job = (self._library.root, list(missing.values()))
                pool.run_with_progress(_store_job, job, lambda *_: None, lambda: not self._stopping.is_set())

    def _run(self) -> None:
        seen = None
        while not self._stopping.is_set():
            try:
                version = self._library.db.row("PRAGMA data_version")[0]
                if version != seen or self._plans.unstored:
                    seen = version
                    if not self._stopping.wait(SETTLING_SECONDS):
                        self.catch_up()
            except (StandError, OSError) as error:
                log.debug("%s", error)
            except Exception:
                log.exception("Scores could not be stored ahead, and may be slower to open.")
            self._stopping.wait(POLL_SECONDS)


def store_newest(library: Library) -> None:
    """Do at once what a server would: for a library that none is serving."""
    StoreAhead(library, PlanCache(library), Priorities()).catch_up()


def usual_order(library: Library, entry_id: str) -> Order:
    """Return how the reading page first asks for a score."""
    practice = library.read(entry_id, PRACTICE)
    repeats_off = tuple(practice.repeats_off)
    return Order(entry_id, ViewRequest(*ANY_SCREEN, repeats=practice.repeats, repeats_off=repeats_off))


def newest_orders(library: Library) -> list[Order]:
    orders, pages = [], 0
    for entry in library.catalogue.search(limit=NEWEST_SCORES):
        if entry.prepared and (pages := pages + entry.pages) <= NEWEST_PAGES:
            with suppress(StandError):
                orders.append(usual_order(library, entry.id))
    return orders


def _store_job(job: tuple[Path, list[Order]], progress: Progress) -> None:
    """Runs in the worker."""
    lower_priority()
    root, orders = job
    with Library(root) as library:
        plans = PlanCache(library)
        for done, order in enumerate(orders):
            progress(done, len(orders))
            try:
                plans.store(order)
            except StandError:
                continue  # whoever opens it is told
            except Exception:
                log.exception("A score could not be stored ahead, and will be slower to open.")
