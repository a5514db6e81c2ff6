"""The pairing key: a secret that a browser must show to see or change anything."""

import secrets

from engine.atomic_file import write_atomically
from stand.library.folders import as_storage_error
from stand.library.store import LibraryStore

_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # none that look alike, since it may have to be typed
_LENGTH = 24  # letters, which is 118 bits


def pairing_key(library: LibraryStore) -> str:
    """Read the key afresh, so that replacing it takes effect in a server that is running."""
    if key := _read(library):
        return key
    with library.db.transaction():  # as a lock: two first requests must not make two keys
        return _read(library) or replace_key(library)


def replace_key(library: LibraryStore) -> str:
    """Make a new key, which unpairs every browser."""
    key = "".join(secrets.choice(_LETTERS) for _ in range(_LENGTH))
    private = library.root / "private"
    with as_storage_error(library.root):
        private.mkdir(mode=0o700, exist_ok=True)
        write_atomically(private / "key", key.encode())
    return key


def _read(library: LibraryStore) -> str:
    try:
        return (library.root / "private" / "key").read_text("ascii", errors="ignore").strip()
    except FileNotFoundError:
        return ""
