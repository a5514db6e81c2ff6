"""Painted lines on disk, up to a size limit. The folder may be deleted at any moment."""

import os
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from engine.atomic_file import write_atomically

MAX_BYTES = 500_000_000
SHARE_AFTER_TRIM = 0.8  # of the limit, so that trimming is rare
MAX_PAINTING_THREADS = 2  # more would be no faster, and would crowd out every quick request
PNG_END = b"IEND\xaeB`\x82"


class PictureCache:
    def __init__(self, folder: Path, limit: int = MAX_BYTES) -> None:
        self.folder = folder
        self.limit = limit
        self._size: int | None = None
        self._lock = threading.Lock()
        self._painters = threading.Semaphore(MAX_PAINTING_THREADS)

    def get(self, key: str, make: Callable[[], bytes]) -> bytes:
        """Return a PNG, making it if need be. A disk that is full or read-only only makes this slower."""
        path = self.folder / f"{key}.png"
        with suppress(OSError):
            found = path.read_bytes()
            if found.endswith(PNG_END):  # writes are not synced, so a power cut may truncate one
                os.utime(path)
                return found
        with self._painters:
            made = make()
        with suppress(OSError):
            self._keep(path, made)
        return made

    def _keep(self, path: Path, data: bytes) -> None:
        write_atomically(path, data, sync=False)
        with self._lock:
            if self._size is None or self._size + len(data) > self.limit:
                self._size = self._trim()
            else:
                self._size += len(data)

    def _trim(self) -> int:
        """If over the limit, delete what was used longest ago. Return the size that is left."""
        files = []
        for path in self.folder.iterdir():
            with suppress(OSError):
                status = path.stat()
                files.append((status.st_mtime_ns, status.st_size, path))
        total = sum(size for _, size, _ in files)
        for _, size, path in sorted(files) if total > self.limit else []:
            if total <= SHARE_AFTER_TRIM * self.limit:
                break
            path.unlink(missing_ok=True)
            total -= size
        return total
