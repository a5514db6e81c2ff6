"""Stores the musician's scores and their records, and prepares new scores in the background."""

from stand.library.documents import Document
from stand.library.library import Library
from stand.library.model import (
    ConflictError,
    CorrectedScore,
    Entry,
    Excerpt,
    NotFoundError,
    NotReadyError,
    StorageError,
)
from stand.library.store import CORRECTIONS, default_root

Score = CorrectedScore  # its first public name

__all__ = [
    "CORRECTIONS",
    "ConflictError",
    "CorrectedScore",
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
