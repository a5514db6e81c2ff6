"""Paints lines, a few at a time, and keeps them on disk."""

import threading
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from stand.reading.file_cache import FileCache

MAX_BYTES = 500_000_000
MAX_PAINTING_THREADS = 2  # more would be no faster, and would crowd out every quick request
PNG_END = b"IEND\xaeB`\x82"


class PictureCache:
    def __init__(self, folder: Path, limit: int = MAX_BYTES) -> None:
        self.files = FileCache(folder, limit)
        self._painters = threading.Semaphore(MAX_PAINTING_THREADS)

    def find(self, key: str) -> bytes | None:
        found = self.files.read(f"{key}.png")
        return found if found.endswith(PNG_END) else None

    def get(self, key: str, make: Callable[[], bytes]) -> bytes:
        """Return a PNG, making it if need be."""
        if found := self.find(key):
            return found
        with self._painters:
            if found := self.find(key):  # tablets of one size ask for the same lines at the same time
                return found
            made = make()
            self.files.write(f"{key}.png", made)
        return made

    def get_all(self, makers: Mapping[str, Callable[[], bytes]]) -> list[bytes]:
        """Return several, made side by side."""
        with ThreadPoolExecutor(MAX_PAINTING_THREADS) as threads:
            return list(threads.map(self.get, makers, makers.values()))
