"""Keeps the values that were used last, up to a number and a total size."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

T = TypeVar("T")


class LruCache(Generic[T]):
    """Threads may share it. The newest value is kept whatever its size."""

    def __init__(self, most: int, size_of: Callable[[T], int] = lambda _: 0, max_size: int = 0) -> None:
        self._most, self._size_of, self._max_size = most, size_of, max_size
        self._slots: OrderedDict[Hashable, tuple[threading.Lock, list[T]]] = OrderedDict()
        self._lock = threading.Lock()

    def find(self, key: Hashable) -> T | None:
        with self._lock:
            if key not in self._slots:
                return None
            self._slots.move_to_end(key)
            return next(iter(self._slots[key][1]), None)

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        """Threads that want the same value wait while one of them makes it."""
        with self._lock:
            making, made = self._slots.setdefault(key, (threading.Lock(), []))
            self._slots.move_to_end(key)
        with making:
            if not made:
                try:
                    made.append(make())
                finally:
                    self._trim()
            return made[0]

    def _trim(self) -> None:
        with self._lock:
            sizes = [sum(map(self._size_of, made)) for _, made in self._slots.values()]
            while len(sizes) > 1 and (len(sizes) > self._most or sum(sizes) > self._max_size):
                self._slots.popitem(last=False)
                sizes.pop(0)
