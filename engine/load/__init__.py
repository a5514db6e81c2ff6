"""Turns the files that musicians bring into grey pages."""

from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np
from msgspec.structs import replace
from PIL import Image, ImageOps

from engine.load import pdf
from engine.load.scan import Scan, SourcePage, TextRun

__all__ = ["Scan", "SourcePage", "TextRun", "list_pages", "load_page"]


def list_pages(files: Sequence[Path], pages: Collection[int] | None = None) -> list[SourcePage]:
    found = []
    for path in files:
        source = SourcePage(path, path, kind="pdf" if path.suffix == ".pdf" else "image")
        count = pdf.count_pages(source) if source.kind == "pdf" else 1
        found += [replace(source, index=i, count=count) for i in range(count)]
    return [replace(s, number=n) for n, s in enumerate(found, 1) if pages is None or n in pages]


def load_page(source: SourcePage, *, full_size: bool = False) -> Scan:
    if source.kind == "pdf":
        return pdf.load(source)
    image = ImageOps.exif_transpose(Image.open(source.path)).convert("L")
    return Scan(np.array(image), image.size)
