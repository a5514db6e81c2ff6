"""The musician's scores, and all that has been written on them."""

from stand.library.documents import Document
from stand.library.library import CORRECTIONS, Library, default_root
from stand.library.model import (
    ConflictError,
    Entry,
    Excerpt,
    NotFoundError,
    NotReadyError,
    Score,
    StorageError,
)

__all__ = [
    "CORRECTIONS",
    "ConflictError",
    "Document",
    "Entry",
    "Excerpt",
    "Library",
    "NotFoundError",
    "NotReadyError",
    "Score",
    "StorageError",
    "default_root",
]
