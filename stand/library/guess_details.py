"""First guesses at a score's title, composer and tags. The player can change them all."""

import re
from collections import Counter
from pathlib import PurePosixPath

from msgspec.structs import replace

from engine.layout import Layout
from stand.library.model import Entry
from stand.library.normalise_text import fold, tidy

_SURNAMES = """
Albéniz Alkan Bach Bartók Beethoven Bellini Berlioz Bizet Boccherini Borodin Brahms Britten Bruch Bruckner
Burgmüller Buxtehude Byrd Carcassi Chaminade Chopin Clementi Corelli Couperin Czerny Debussy Diabelli
Donizetti Dowland Dvořák Elgar Fauré Franck Gershwin Giuliani Gounod Granados Grieg Handel Hanon Haydn
Hensel Hindemith Hummel Janáček Joplin Kabalevsky Kreisler Kuhlau Liszt Mahler Massenet Medtner Mendelssohn
Monteverdi Moszkowski Mozart Mussorgsky Pachelbel Paganini Piazzolla Poulenc Prokofiev Puccini Purcell
Rachmaninoff Rachmaninov Rameau Ravel Reger Rossini Satie Scarlatti Schubert Schumann Scriabin Shostakovich
Sibelius Smetana Strauss Stravinsky Tárrega Tchaikovsky Telemann Verdi Vivaldi Wagner Weber Widor
"""
_FORMS = """
aria ballade barcarolle cantata concerto duet étude fantasia fugue impromptu intermezzo invention march
mazurka minuet nocturne partita polonaise prelude quartet quintet rag rhapsody rondo scherzo sonata sonatina
song suite symphony toccata trio variations waltz
"""
_OTHER_SPELLINGS = {"sonate": "sonata", "valse": "waltz", "walzer": "waltz", "fuga": "fugue", "lied": "song"}

_COMPOSERS = {fold(name): name for name in _SURNAMES.split()}
_TAGS = {fold(form): form for form in _FORMS.split()} | _OTHER_SPELLINGS
# What cameras, scanners and editors call a file.
_FILLER_WORDS = """
img image dsc dscn pxl photo scan scanned page document doc file untitled unknown score full title composer
user admin owner new
"""
_FILLER = set(_FILLER_WORDS.split())
_MIN_WORD_LETTERS = 3  # a shorter Latin word does not make a title


def guess(name: str, stated_title: str = "", stated_author: str = "") -> tuple[str, str, list[str]]:
    """Return a title, a composer and tags, from a file's name and what the file says of itself."""
    title, composer = _from_name(name)
    stated_title = tidy(stated_title)
    names_a_file = re.search(r"\.\w{2,8}$|[\\_]|^Microsoft ", re.sub(r"\.\s*\d+$", "", stated_title))
    if is_meaningful(stated_title) and not names_a_file:
        title = stated_title
    # A PDF's author is as often whoever scanned it.
    if any(word in _COMPOSERS for word in _words(stated_author)):
        composer = tidy(stated_author)
    return title, composer, _forms(f"{title} {name}")


def refine(entry: Entry, layout: Layout) -> Entry:
    """Fill in, from the pages themselves, what the file did not tell."""
    title = entry.title if is_meaningful(entry.title) else tidy(layout.title) or entry.title
    tags = [*entry.tags, *(_forms(title) if title != entry.title else []), *_scoring(layout)]
    return replace(
        entry, title=title, composer=entry.composer or tidy(layout.composer), tags=list(dict.fromkeys(tags))
    )


def is_meaningful(title: str) -> bool:
    if re.fullmatch(r"[0-9a-f -]{12,}", title.lower()):
        return False
    words = (word for word in _words(title) if word not in _FILLER)
    return any(len(word) >= _MIN_WORD_LETTERS or not word.isascii() for word in words)


def _from_name(name: str) -> tuple[str, str]:
    stem = tidy(re.sub(r"\.[A-Za-z]\w{1,3}$", "", PurePosixPath(name).name))
    text = re.sub(r"\b(IMSLP|PMLP)\d+-?", "", stem).replace("_", " ")
    if " " not in text:
        text = re.sub(r"(?<=[^\W\d])-|-(?=[^\W\d])", " ", text)
    text = re.sub(r"(?<=[^\W\d]{2})0*(?=\d)", " ", text) if is_meaningful(text) else text
    composer = ""
    before, dash, after = (part.strip() for part in text.partition(" - "))
    first, _, rest = text.strip().partition(" ")
    if dash and _words(before)[-1:] and _words(before)[-1] in _COMPOSERS:
        composer, text = before, after
    elif fold(first.strip(",")) in _COMPOSERS:
        composer, text = first.strip(","), rest
    elif dash and _words(after)[-1:] and _words(after)[-1] in _COMPOSERS:
        composer, text = after, before
    title = tidy(text).strip(" -,") or stem or "Untitled"
    return title[0].upper() + title[1:], _COMPOSERS.get(fold(composer), composer)


def _forms(text: str) -> list[str]:
    found = (_TAGS.get(word.removesuffix(plural)) for word in _words(text) for plural in ("", "s", "es"))
    return list(dict.fromkeys(tag for tag in found if tag))


def _scoring(layout: Layout) -> list[str]:
    counts = Counter(len(system.staves) for system in layout.systems())
    if not counts:
        return []
    [(staves, _)] = counts.most_common(1)
    return ["one staff" if staves == 1 else "keyboard" if staves == 2 else "ensemble"]


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", fold(text))
