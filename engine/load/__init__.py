"""Turns the files that musicians bring into grey pages. Nothing here ever writes to them.

PDFium is not thread-safe, so call these from one thread of a process.
"""

from engine.errors import BadFileError
from engine.load.file_formats import SUFFIXES
from engine.load.model import Scan, SourcePage
from engine.load.page_list import as_bad_file_error, list_pages, natural_order

__all__ = ["SUFFIXES", "Scan", "SourcePage", "describe", "list_pages", "load_page", "natural_order"]


def load_page(source: SourcePage, *, full_size: bool = False) -> Scan:
    """Decode a page. A very large picture is reduced, unless `full_size` is asked for."""
    if source.error:
        raise BadFileError(f"{source.name}: {source.error}")
    with as_bad_file_error(source.name, "page" if source.kind == "pdf" else "image"), source.open() as file:
        if source.kind == "pdf":
            from engine.load import pdf

            return pdf.load(file, source)
        from engine.load import image

        return image.load(file, source, full_size)


def describe(source: SourcePage) -> tuple[str, str]:
    """Return the title and author that a page's file states; each may be empty."""
    if source.kind != "pdf":
        return "", ""
    from engine.load import pdf

    with as_bad_file_error(source.name, "PDF"), source.open() as file:
        return pdf.describe(file, source.file_name)
