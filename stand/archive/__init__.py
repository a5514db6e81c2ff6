"""Bundles and backups: one ZIP format, holding a set's scores or the whole library."""

from stand.archive.manifest import is_archive

__all__ = ["is_archive"]
