"""Pages of PDF files."""

import math

import numpy as np
import pypdfium2 as pdfium

from engine.errors import BadFileError
from engine.load.scan import Scan, SourcePage


def count_pages(source: SourcePage) -> int:
    try:
        return len(pdfium.PdfDocument(source.path))
    except pdfium.PdfiumError as error:
        raise BadFileError(f"{source.name}: this PDF is damaged.") from error


def load(source: SourcePage) -> Scan:
    page = pdfium.PdfDocument(source.path)[source.index]
    width, height = page.get_size()
    grey = np.array(page.render(math.sqrt(8.7e6 / (width * height)), grayscale=True).to_numpy())
    grey = grey.reshape(grey.shape[:2])
    return Scan(grey, (grey.shape[1], grey.shape[0]))
