"""Names the score, its composer and its movements from the words above their first systems."""

import re

from engine.layout import System, Words
from engine.words.lexicon import COMPOSERS, KNOWN, fold, tokens
from engine.words.parse_headings import is_capitalised, is_form, is_number, tidy
from engine.words.parse_jumps import direction
from engine.words.parse_tempos import pace
from engine.words.text_positions import is_above, is_in_margin

CLEAR = 0.85  # the confidence a line needs to be shown to the player
PLAIN = 0.9  # the same for a title, whose ornate type is often misread; the file's name then serves
_SURNAMES = {fold(name): name for name in COMPOSERS}
_CREDIT = re.compile(
    r"(?i)^\W*(?:(?:words and )?music by|composed by|musique de|musik von|by|von|par|de|di)\b[\s:]*"
)
_NOT_A_NAME = re.compile(
    r"\b(op|opus|no|nr|bwv|kv?|hob|serie|arr\w*|edit\w*|rev\w*|transcr\w*|words|lyrics|text|poem|compos\w*|"
    r"componirt|dedi\w*|gewidmet|werke|copyright|finger\w*|piano\w*|violin\w*|trad\w*)\b"
)
_NOT_A_TITLE = re.compile(
    r"\b(dedi\w*|gewidmet|werke|copyright|edition|verlag)\b|^\W*(a (m|son|mad)|to |op\b)"
)


def score_title(system: System) -> Words | None:
    """Return the largest line that is centred over a score's first system."""
    lines = [
        words
        for words in _clear(system)
        if _is_centred(words, system)
        and words.area[3] < -3
        and words.size > 1.5
        and words.confidence >= PLAIN
        and sum(map(str.isalpha, words.text)) > 3
        and not _NOT_A_TITLE.search(fold(words.text))
        and not _is_composer(words.text)
        and (is_form(words.text) or not pace(words.text) or words.size > 2.6)
    ]
    return max(lines, key=lambda words: words.size, default=None)


def composer(system: System, title: Words | None) -> str:
    """Return a well-known name from above the first system, or else the name set against the right margin."""
    lines = [words for words in _clear(system) if is_above(words) and words is not title]
    lines.sort(key=lambda words: -words.area[2])
    for words in lines:
        if _is_composer(words.text):
            return _name(words)
    for words in lines:
        name = _name(words)
        at_right = words.area[0] > 0.55 * system.length and words.area[2] > 0.9 * system.length
        shaped = re.fullmatch(r"(?:(?:[^\W\d_]|[.'’-])+ ?){2,5}", name[:40]) and len(name.split()) > 1
        plain = not _NOT_A_NAME.search(fold(name)) and not KNOWN & set(tokens(name))
        if at_right and words.area[3] < -2 and plain and name[:1].isupper() and shaped and len(name) > 6:
            return name
    # "Mozarts Werke", "Schumann's Werke"
    owners = (re.sub(r"i?s$", "", word) for words in lines for word in tokens(words.text))
    return next((_SURNAMES[word] for owner in owners for word in tokens(owner) if word in _SURNAMES), "")


def movement_title(system: System, score: Words | None) -> str:
    """Return a movement's number, and its name or else its tempo."""
    lines = [words for words in _clear(system) if words is not score and not direction(words.text)]
    if score:
        lines = [words for words in lines if words.area[1] > score.area[1]]
    lines = [w for w in lines if is_capitalised(w.text) and not _is_composer(w.text) and shown(w)]
    lines.sort(key=lambda words: -words.area[3])
    heads = [w for w in lines if w.size > 1.3 and (_is_centred(w, system) or is_in_margin(w))]
    opening = [words for words in lines if words.area[0] < 0.3 * system.length]
    number = next((words for words in heads if is_number(words.text)), None)
    names = [w for w in heads if w is not number and _is_centred(w, system) and _is_name(w)]
    # Under the score's title, such a line is as often its subtitle or its composer.
    names = [w for w in names if not score or (w is heads[0] and not _is_subtitle(w, score))]
    names += [words for words in heads + opening if is_form(words.text)]
    names += [words for words in opening if pace(words.text)]
    if number and len(re.findall(r"[^\W\d_]", number.text.partition(".")[2])) > 3:
        return shown(number)
    return ". ".join(shown(words) for words in (number, *names[:1]) if words)


def shown(words: Words) -> str:
    return tidy(words.text, stated=words.confidence == 1)


def _is_subtitle(words: Words, title: Words) -> bool:
    return words.area[1] - title.area[3] < -words.area[3]


def _is_name(words: Words) -> bool:
    folded = fold(words.text)
    named = (
        re.search(r"[a-z]{4}", folded) and not _NOT_A_TITLE.search(folded) and not _NOT_A_NAME.search(folded)
    )
    return bool(named and words.confidence >= PLAIN and words.size > 1.6 and words.area[3] > -16)


def _clear(system: System) -> list[Words]:
    return [w for w in system.words if w.confidence >= CLEAR and (is_above(w) or is_in_margin(w))]


def _is_centred(words: Words, system: System) -> bool:
    # An indent moves the system's middle to the right of the page's.
    return -0.14 < (words.area[0] + words.area[2]) / 2 / system.length - 0.5 < 0.08


def _is_composer(text: str) -> bool:
    words = tokens(re.split(r"[,(\d]|\b[Oo]p\b", text)[0])
    return bool(words) and words[-1] in _SURNAMES and len(words) <= 6 and not is_form(text)


def _name(words: Words) -> str:
    name = _CREDIT.sub("", re.split(r"[,(\d]|\b[Oo]p\b", words.text)[0])
    name = tidy(re.sub(r"\.(?=\w)", ". ", name), stated=words.confidence == 1)
    return name.replace(" Van ", " van ").replace(" Von ", " von ")
