"""What belongs to the page and not to the music: page numbers, plate numbers and running heads."""

import numpy as np

from engine.layout import System
from stand.reflow.material.mark_groups import Phrase, joined, level, overlap

LIKE_DIGITS = "0123456789IlOo"  # as the word reader may spell them


def page_numbers(phrases: list[Phrase], system: System, clear: list[Phrase]) -> list[Phrase]:
    """Return those of `clear` that make a number at a corner. No other words may lie further out."""
    found = []
    for phrase in clear:
        whole = _with_neighbours(phrase, phrases)
        text = _text(whole, system)
        misread = sum(c not in LIKE_DIGITS for c in text)
        number = misread <= len(text) // 4 and whole.width < (12 if text else 5)
        corner = whole.area[0] < 3 or whole.area[2] > system.length - 3
        outermost = all(
            level(p, whole) or abs(p.area[1]) < abs(whole.area[1]) for p in phrases if p.width > 3
        )
        if number and corner and outermost and whole.height < 3:
            found.append(phrase)
    return found


def plate_numbers(phrases: list[Phrase], system: System, clear: list[Phrase]) -> list[Phrase]:
    """Return those of `clear` that make a centred number in the lowest row."""
    found = []
    for phrase in clear:
        whole = _with_neighbours(phrase, phrases)
        text = _text(whole, system)
        number = sum(map(str.isdigit, text)) >= max(3, 0.4 * len(text)) and 3.5 < whole.width < 16
        row = [p for p in phrases if p.area[3] > whole.area[1] and p.marks[0] not in whole.marks]
        if number and len(row) <= 2 and abs(whole.centre - system.length / 2) < 8:
            found.append(phrase)
    return found


def _with_neighbours(phrase: Phrase, phrases: list[Phrase]) -> Phrase:
    left, _, right, _ = phrase.area
    return joined([p for p in phrases if p.area[0] < right + 4 and p.area[2] > left - 4 and level(p, phrase)])


def _text(phrase: Phrase, system: System) -> str:
    """Return the letters and digits that were read there."""
    read = "".join(words.text for words in system.words if overlap(words.area, phrase.area))
    return "".join(filter(str.isalnum, read))


def drop_recurring(pages: list[tuple[list[Phrase], list[Phrase]]]) -> None:
    """Move running heads and plate numbers, which page after page prints alike, out of the way.

    Each pair is a page's heading or footer, and the furniture that they move to.
    """
    sizes = np.array([(k, p.width, p.height) for k, (phrases, _) in enumerate(pages) for p in phrases])
    for k, (phrases, furniture) in enumerate(pages):
        if len(phrases) > 3:  # a footnote, of which some words are bound to be as long as others
            continue
        for phrase in list(phrases):
            alike = (
                np.abs(sizes[:, 1:] - (phrase.width, phrase.height)) < (0.5 + 0.03 * phrase.width, 0.5)
            ).all(1)
            others = len(set(sizes[alike, 0].tolist()) - {k})
            if phrase.height < 3 and others >= (1 if len(pages) < 5 else 2):
                phrases.remove(phrase)
                furniture.append(phrase)
