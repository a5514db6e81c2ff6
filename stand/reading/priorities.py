"""Lets what some tablet is waiting to show go before anybody's downloads and other sizes."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Priorities:
    """Work in the background is done one piece at a time, and only while no other work is under way."""

    def __init__(self) -> None:
        self._urgent = 0  # pieces of work
        self._changed = threading.Condition()
        self._in_background = threading.Lock()

    @property
    def is_busy(self) -> bool:
        """Whether urgent work is under way."""
        return self._urgent > 0

    @contextmanager
    def work(self, *, background: bool) -> Iterator[Callable[[], None]]:
        """Yield a function for long work to call now and then, so as to give way.

        It must not be called with a lock held that urgent work may need.
        """
        if background:
            with self._in_background:
                self.give_way()
                yield self.give_way
            return
        with self._changed:
            self._urgent += 1
        try:
            yield lambda: None
        finally:
            with self._changed:
                self._urgent -= 1
                self._changed.notify_all()

    def give_way(self) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self._urgent)
