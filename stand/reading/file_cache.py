"""Files that can be made again, up to a size limit. The folder may be deleted at any moment."""

import os
import tempfile
import threading
from contextlib import suppress
from pathlib import Path

from engine.atomic_file import write_atomically

SHARE_AFTER_TRIM = 0.8  # of the limit, so that trimming is rare
PROBE_BYTES = 100_000


class FileCache:
    """A full or read-only disk is no error. Writes are not synced, so a power cut may truncate one."""

    def __init__(self, folder: Path, limit: int) -> None:
        self.folder = folder
        self.limit = limit
        self._size: int | None = None
        self._lock = threading.Lock()

    def has(self, name: str) -> bool:
        return os.path.exists(self.folder / name)  # noqa: PTH110  `Path.exists` may raise

    def read(self, name: str) -> bytes:
        """Return no bytes if there is no such file."""
        found = b""
        with suppress(OSError):
            found = (self.folder / name).read_bytes()
            os.utime(self.folder / name)
        return found

    def write(self, name: str, data: bytes) -> None:
        with suppress(OSError):
            write_atomically(self.folder / name, data, sync=False)
            with self._lock:
                if self._size is not None and self._size + len(data) <= self.limit:
                    self._size += len(data)
                    return
            self.trim()

    def has_room(self) -> bool:
        """Tell whether the disk takes a file at all."""
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryFile(buffering=0, dir=self.folder) as file:
                return file.write(bytes(PROBE_BYTES)) == PROBE_BYTES
        except OSError:
            return False

    def delete(self, name: str) -> None:
        with suppress(OSError):
            (self.folder / name).unlink()

    def trim(self) -> None:
        """Measure the folder. If it is over the limit, delete what was used longest ago."""
        with self._lock, suppress(OSError):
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
            self._size = total
