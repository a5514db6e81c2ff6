"""Cleans titles and names for storing, searching and sorting."""

import re
import unicodedata

MAX_TITLE_LETTERS = 300
SORTED_DIGITS = 8  # numbers are padded to this width
# Letters whose stroke or ligature Unicode does not part from them, and signs that no keyboard has.
_PLAIN = str.maketrans(
    {"ł": "l", "ø": "o", "đ": "d", "ð": "d", "ı": "i", "æ": "ae", "œ": "oe", "’": "'", "♭": "b", "♯": "#"}
)


def fold(text: str) -> str:
    """Drop case and accents: Dvořák becomes dvorak."""
    parted = unicodedata.normalize("NFKD", text).casefold()
    return "".join(c for c in parted if not unicodedata.combining(c)).translate(_PLAIN)


def sort_key(text: str) -> str:
    """Put Op. 2 before Op. 10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(SORTED_DIGITS), fold(text))


def tidy(text: str) -> str:
    """Return one printable line. A file name in a legacy encoding holds surrogates, which SQLite refuses."""
    kept = "".join(" " if unicodedata.category(c) in ("Cc", "Cs") else c for c in text)
    return " ".join(unicodedata.normalize("NFC", kept).split())[:MAX_TITLE_LETTERS]
