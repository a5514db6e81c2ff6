"""Makes a long PDF by repeating the pages of a short one."""

from pathlib import Path

import pypdfium2 as pdfium

LONG_BOOK_COPIES = 10


def page_count(book: Path) -> int:
    with pdfium.PdfDocument(book) as document:
        return len(document)


def write_long_book(book: Path, pages: int, path: Path) -> Path:
    with pdfium.PdfDocument(book) as source, pdfium.PdfDocument.new() as result:
        for first in range(0, pages, len(source)):
            result.import_pages(source, list(range(min(len(source), pages - first))))
        result.save(path)
    return path
