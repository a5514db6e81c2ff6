"""Writes durations, counts and file names for people to read."""

import math
import re

MAX_FILE_NAME_LETTERS = 100


def format_duration(seconds: float | None) -> str:
    """Write 4:05 or 1:04:05. tests/shared_rules/durations.json keeps the browser's form the same."""
    if seconds is None:
        return "–"
    minutes, rest = divmod(math.floor(seconds + 0.5), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def safe_file_name(title: str, replacement: str) -> str:
    """Return a title as a name that every system allows, or empty if nothing is left of it."""
    allowed = re.sub(r'[\x00-\x1f/\\:*?"<>|]', replacement, title)
    return " ".join(allowed.split()).strip(" .")[:MAX_FILE_NAME_LETTERS]
