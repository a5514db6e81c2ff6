"""Limits on the size of a score's files, and their checks, which run before any pixel is decoded."""

import math

from engine.errors import TooLargeError

MAX_BYTES = 1_000_000_000  # a file, or all that a ZIP unpacks to
MAX_PAGES = 2_000  # a score
MAX_PIXELS = 300_000_000  # a page


def check_bytes(name: str, size: int, verb: str = "is") -> None:
    if size > MAX_BYTES:
        raise TooLargeError(
            f"{name}: this file {verb} {math.ceil(size / 1e6):,} MB, and the limit is "
            f"{MAX_BYTES / 1e6:,.0f} MB. Split it into parts."
        )


def check_pages(name: str, count: int) -> None:
    if count > MAX_PAGES:
        raise TooLargeError(
            f"{name}: that makes more than {MAX_PAGES:,} pages, which is the limit for a score. "
            "Split it into parts."
        )


def check_pixels(name: str, width: int, height: int) -> None:
    if width * height > MAX_PIXELS:
        raise TooLargeError(
            f"{name}: this picture is {width} x {height}, and the limit is {MAX_PIXELS / 1e6:.0f} megapixels "
            "a page. Save it at a lower resolution."
        )
