"""Sort a system's marks: which go with the music, which are titles and footnotes, which belong to the page."""

from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Array
from engine.layout import Box, System
from engine.strips import Strip

WORD = 2.4  # spaces; anything narrower may be a fingering
WORD_GAP = 1.5  # spaces, or so many heights of large print
NEAR = 2.5  # spaces from other ink, within which a mark goes with it
FAR = 7.0  # spaces from the staves, within which a mark is part of the music


@dataclass
class Phrase:
    """Marks that move as one."""

    marks: list[int]
    area: Box
    staff: int
    loose: bool = False  # it rides above the notes, which may spread out beneath it

    @property
    def width(self) -> float:
        return self.area[2] - self.area[0]

    @property
    def height(self) -> float:
        return self.area[3] - self.area[1]

    @property
    def centre(self) -> float:
        return (self.area[0] + self.area[2]) / 2


@dataclass
class Phrases:
    """All the marks of a system, each in one list."""

    music: list[Phrase] = field(default_factory=list)
    names: list[Phrase] = field(default_factory=list)  # in the margin before the staves
    heading: list[Phrase] = field(default_factory=list)
    footer: list[Phrase] = field(default_factory=list)
    furniture: list[Phrase] = field(default_factory=list)  # page and plate numbers, running heads


def around(areas: list[Box]) -> Box:
    lefts, tops, rights, bottoms = zip(*areas, strict=True)
    return min(lefts), min(tops), max(rights), max(bottoms)


def sort_marks(strip: Strip, system: System, *, opens: bool, first: bool, last: bool) -> Phrases:
    """`opens` tells that a piece or section starts with this system; `first` and `last`, its place on the page."""
    found = Phrases()
    foot = system.staves[-1].bottom
    above, below = [], []
    for index, mark in enumerate(strip.marks):
        phrase = Phrase([index], mark.area, mark.staff)
        _, top, right, bottom = mark.area
        if right < -0.4 and bottom > -1 and top < foot + 1:
            found.names.append(phrase)
        elif bottom < 0.2:
            above.append(phrase)
        elif top > foot:
            below.append(phrase)
        else:
            found.music.append(phrase)
    outline = strip.outline()
    _sort_above(_chain(above), found, strip, system, -outline[0, 0], opens=opens, first=first)
    _sort_below(below, found, strip, system, outline[1, -1] - foot, last=last)
    return found


def _chain(words: list[Phrase]) -> list[Phrase]:
    """Join the words of each row into phrases. Fingerings stay single, each over its note."""
    chains: list[list[Phrase]] = []
    for word in sorted(words, key=lambda word: word.area[0]):
        for chain in reversed(chains[-12:]):
            before = chain[-1]
            tall = max(before.height, word.height)
            level = min(before.area[3], word.area[3]) - max(before.area[1], word.area[1])
            if word.area[0] - before.area[2] < max(WORD_GAP, 0.7 * tall) and level > 0.5 * min(
                before.height, word.height
            ):
                chain.append(word)
                break
        else:
            chains.append([word])
    phrases = []
    for chain in chains:
        if len(chain) > 1 and any(word.width > WORD or word.height > WORD for word in chain):
            phrases.append(
                Phrase([w.marks[0] for w in chain], around([w.area for w in chain]), chain[0].staff)
            )
        else:
            phrases += chain
    return phrases


def _columns(phrase: Phrase, strip: Strip, beside: float) -> slice:
    left, right = phrase.area[0] - beside - strip.area[0], phrase.area[2] + beside - strip.area[0]
    return slice(max(0, int(left)), int(right) + 1)


def _sort_above(
    phrases: list[Phrase],
    found: Phrases,
    strip: Strip,
    system: System,
    notes: Array,
    *,
    opens: bool,
    first: bool,
) -> None:
    reach = notes.copy()
    start = system.header.end if system.header else 6.0
    tempo_seen = False
    for phrase in sorted(phrases, key=lambda phrase: -phrase.area[3]):
        away = -phrase.area[3]
        columns = _columns(phrase, strip, 3)
        gap = away - reach[columns].max()
        clear = away > notes[columns].max()
        at_start = -4 < phrase.area[0] < start + 8
        centred = abs(phrase.centre - system.length / 2) < 10 and away > 4.5 and gap > 1
        signed = phrase.area[0] > system.length / 2 and phrase.area[2] > system.length - 4 and away > 2.5
        titled = opens and clear and ((phrase.width > 5 and (centred or signed)) or (centred and away > FAR))
        tempo = at_start and not tempo_seen and away < 11 and phrase.width > 4.5
        apart = gap > NEAR and away > (FAR if opens or first else 12) and not tempo
        if first and gap > 1.5 and away > 5.5 and not tempo and _page_number(phrase, system):
            found.furniture.append(phrase)
        elif titled or apart or _is_system(phrase) or phrase.area[0] > system.length + 6:
            found.heading.append(phrase)
        else:
            tempo_seen |= tempo
            phrase.loose = clear and phrase.width > 6
            under = _columns(phrase, strip, 0)
            reach[under] = np.maximum(reach[under], -phrase.area[1])
            found.music.append(phrase)


def _sort_below(
    words: list[Phrase], found: Phrases, strip: Strip, system: System, notes: Array, *, last: bool
) -> None:
    foot = system.staves[-1].bottom
    reach = float(notes.max())
    phrases = sorted(_chain(words), key=lambda phrase: phrase.area[1])
    single = {word.marks[0]: word for word in words}
    for phrase in phrases:
        away = phrase.area[1] - foot
        gap = away - reach
        lowest = [other for other in phrases if other.area[3] > phrase.area[1]]
        plate = len(lowest) <= 3 and away > 3.5 and gap > 1 and phrase.width > 5
        plate = plate and abs(phrase.centre - system.length / 2) < 8
        if last and gap > NEAR and away > FAR and len(lowest) <= 3 and _page_number(phrase, system):
            found.furniture.append(phrase)
        elif (gap > NEAR and away > (FAR if last else 12)) or (last and plate) or _is_system(phrase):
            found.footer.append(phrase)
        else:
            # Lyrics may be parted between words, so here each word stands alone.
            found.music += [single[mark] for mark in phrase.marks]
            reach = max(reach, phrase.area[3] - foot)


def _page_number(phrase: Phrase, system: System) -> bool:
    outside = phrase.area[0] < 1.5 or phrase.area[2] > system.length - 1.5
    return (
        outside and phrase.height < 2.8 and (phrase.width < 5 or (phrase.width < 10 and phrase.area[0] < -3))
    )


def _is_system(phrase: Phrase) -> bool:
    """Tell staves that were not recognised: they are shown whole."""
    return phrase.width > 40 and phrase.height > 3.9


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
