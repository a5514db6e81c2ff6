"""Musicians' words, and forgiving ways to find them in text that may be misread."""

import re
import unicodedata
from difflib import get_close_matches
from functools import lru_cache

from engine.words.alphabet import NOTE_VALUES


def _words(text: str) -> list[str]:
    return text.split()


def fold(text: str) -> str:
    """Return text in lower case without accents."""
    parts = (c if c in NOTE_VALUES else unicodedata.normalize("NFKD", c) for c in text.casefold())
    return "".join(c for c in "".join(parts) if not unicodedata.combining(c))


# Beats a minute in simple time.
PACES = {
    word: pace
    for pace, words in {
        42: "grave larghissimo",
        48: "largo breit",
        54: "lento lent lentement adagio",
        60: "larghetto langsam slow slowly adagietto",
        76: "andante ruhig gehend calme",
        84: "andantino",
        96: "moderato modéré modérément mässig mäßig moderate moderately",
        108: "allegretto bewegt",
        120: "animé animato munter frisch lively",
        132: "allegro lebhaft schnell rasch geschwind vif vite fast quick",
        148: "vivace vivo",
        168: "presto vivacissimo",
        192: "prestissimo",
    }.items()
    for word in _words(fold(words))
}
# These give a pace only where no word above does.
MOODS = {
    word: pace
    for pace, words in {
        60: "sarabande sarabanda",
        72: "sostenuto",
        84: "maestoso",
        108: "marcia march marsch marche",
        120: "menuetto minuetto menuet minuet menuett gavotte",
        132: "agitato",
        160: "valse waltz walzer",
        200: "scherzo",
    }.items()
    for word in _words(words)
}
FORMS = _words("""
    Sonata Sonate Sonatina Sonatine Suite Partita Prelude Prélude Preludio Praeludium Präludium Fuga Fugue
    Invention Inventio Sinfonia Etude Étude Studie Study Nocturne Mazurka Polonaise Ballade Impromptu Fantasia
    Fantaisie Fantasie Rondo Rondeau Finale Menuetto Minuetto Menuet Minuet Menuett Scherzo Valse Waltz Walzer
    Marcia March Marsch Allemande Courante Sarabande Gavotte Bourrée Gigue Aria Air Toccata Intermezzo Romance
    Romanze Bagatelle Capriccio Concerto Quartet Symphony Serenade Choral Contrapunctus Lied Song Rag Overture
    Fuge Tema Thema Theme
""")
SECTIONS = _words("Trio Alternativo Minore Maggiore Coda Var Variation Variazione Variatio Double Musette")
TERMS = _words("""
    molto assai poco meno mosso con brio moto fuoco non troppo tanto cantabile espressivo grazioso scherzando
    giusto tempo primo quasi sempre dolce legato leggiero cresc dim decresc rit ritard rall pizz arco attacca
    subito segue senza replica ripetizione repetizione capo segno fine très assez sehr nicht etwas
    spiritoso
""")
COMPOSERS = _words("""
    Albéniz Bach Bartók Beethoven Bellini Berlioz Bizet Boccherini Borodin Brahms Bruckner Burgmüller Byrd
    Chaminade Chopin Clementi Corelli Couperin Czerny Debussy Diabelli Donizetti Dowland Dvořák Elgar Fauré
    Franck Gershwin Glinka Gluck Gounod Granados Grieg Handel Händel Haydn Heller Hensel Hummel Janáček Joplin
    Kreisler Kuhlau Liszt Lully Mahler Massenet Mendelssohn Monteverdi Moszkowski Mozart Mussorgsky Pachelbel
    Paganini Prokofiev Puccini Purcell Rachmaninoff Rachmaninov Rameau Ravel Reger Rossini Saint-Saëns Satie
    Scarlatti Schubert Schumann Scriabin Sibelius Smetana Strauss Tárrega Tchaikovsky Telemann Verdi Vivaldi
    Wagner Weber
""")
KNOWN = {fold(word) for word in (*PACES, *MOODS, *FORMS, *SECTIONS, *TERMS)}
_SPELLINGS = {fold(word): word for word in (*sorted(KNOWN), *FORMS, *COMPOSERS)}
_LETTERS = {word: set(word) for word in _SPELLINGS if len(word) > 4}
FOLDED_FORMS = {fold(word) for word in FORMS}


def tokens(text: str) -> list[str]:
    """Return the folded words of a line, with misread musical words put right."""
    return [_nearest(word) for word in re.findall(r"[a-z]+", fold(_without_zeros(text)))]


def respell(text: str) -> str:
    """Put right the misread musical words of a heading, keeping its capitals."""

    def mend(match: re.Match[str]) -> str:
        word, meant = match[0], _nearest(fold(match[0]))
        capitals = sum(map(str.isupper, word)) > 0.6 * len(word)
        if meant != fold(word):
            word = _SPELLINGS[meant].capitalize() if word[0].isupper() else _SPELLINGS[meant].lower()
        return word.upper() if capitals else word

    return re.sub(r"[^\W\d_]+", mend, _without_zeros(text))


def _without_zeros(text: str) -> str:
    return re.sub(r"(?<=[A-Za-z]{3})0(?!\d)|(?<=[A-Za-z])0(?=[A-Za-z])|(?<!\d)0(?=[A-Za-z]{2})", "o", text)


@lru_cache(maxsize=4096)
def _nearest(word: str) -> str:
    # A short word is one slip away from too many others.
    if len(word) < 5 or word in _SPELLINGS or (word[-1] in "sn" and word[:-1] in FOLDED_FORMS):
        return word
    own = set(word)
    alike = [
        known for known, its in _LETTERS.items() if abs(len(known) - len(word)) <= 1 and len(own - its) < 3
    ]
    return next(iter(get_close_matches(word, alike, 1, 0.82)), word)
