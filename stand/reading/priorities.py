"""Lets what some tablet is waiting to show go before anybody's downloads and other sizes."""

import threading
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Literal

Kind = Literal["screen", "plan", "line"]


class Priorities:
    """Work in the background is done one piece at a time, and only while no other work is under way.

    The exception is a queue of whole plans, as when a room of tablets opens a score. Each tablet waits for
    its plan before it can turn, while those that have theirs ask for lines that are two screens ahead. So
    then plans give way to first screens only.
    """

    def __init__(self) -> None:
        self._urgent: Counter[Kind] = Counter()
        self._background: Counter[Kind] = Counter()  # with the work that waits
        self._plans_are_queued = False
        self._changed = threading.Condition()
        self._in_background = threading.Lock()

    @property
    def is_busy(self) -> bool:
        """Whether urgent work is under way."""
        with self._changed:
            return any(self._urgent.values())

    @contextmanager
    def work(self, kind: Kind, *, background: bool) -> Iterator[Callable[[], None]]:
        """Yield a function for long work to call now and then, so as to give way.

        It must not be called with a lock held that urgent work may need.
        """
        if not background:
            with self._counted(self._urgent, kind):
                yield lambda: None
            return
        give_way = self._give_way_as_plan if kind == "plan" else self.give_way
        with self._counted(self._background, kind), self._in_background:
            give_way()
            yield give_way

    def give_way(self) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self.is_busy)

    def _give_way_as_plan(self) -> None:
        with self._changed:
            self._changed.wait_for(
                lambda: not (self._urgent["screen"] if self._plans_are_queued else self.is_busy)
            )

    @contextmanager
    def _counted(self, counts: Counter[Kind], kind: Kind) -> Iterator[None]:
        self._add(counts, kind, 1)
        try:
            yield
        finally:
            self._add(counts, kind, -1)

    def _add(self, counts: Counter[Kind], kind: Kind, change: int) -> None:
        with self._changed:
            counts[kind] += change
            if (plans := self._background["plan"]) != 1:  # the last of a queue is still part of it
                self._plans_are_queued = plans > 1
            self._changed.notify_all()
