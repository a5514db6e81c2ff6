"""Marks that move as one. Lengths are staff spaces."""

from dataclasses import dataclass, field

from engine.layout import Box

WORD = 2.4  # anything narrower may be a fingering
WORD_GAP = 1.5  # or so many heights of large print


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
    header: list[Phrase] = field(default_factory=list)  # broken off a clef or key, or the 8 of a clef
    heading: list[Phrase] = field(default_factory=list)
    footer: list[Phrase] = field(default_factory=list)
    furniture: list[Phrase] = field(default_factory=list)  # page and plate numbers, running heads
    welded: list[Box] = field(default_factory=list)  # words that touch the notes, and so cannot be lifted off


def around(areas: list[Box]) -> Box:
    lefts, tops, rights, bottoms = zip(*areas, strict=True)
    return min(lefts), min(tops), max(rights), max(bottoms)


def joined(phrases: list[Phrase]) -> Phrase:
    return Phrase([m for p in phrases for m in p.marks], around([p.area for p in phrases]), phrases[0].staff)


def level(one: Phrase, other: Phrase) -> bool:
    """Tell whether two phrases stand in one row."""
    shared = min(one.area[3], other.area[3]) - max(one.area[1], other.area[1])
    return shared > 0.5 * min(one.height, other.height)


def overlap(one: Box, other: Box) -> bool:
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]


def chain_words(words: list[Phrase]) -> list[Phrase]:
    """Join the words of each row into phrases. Fingerings stay single, each over its note."""
    chains: list[list[Phrase]] = []
    for word in sorted(words, key=lambda word: word.area[0]):
        for chain in reversed(chains[-12:]):
            before = chain[-1]
            tall = max(before.height, word.height)
            if word.area[0] - before.area[2] < max(WORD_GAP, 0.7 * tall) and level(before, word):
                chain.append(word)
                break
        else:
            chains.append([word])
    phrases = []
    for chain in chains:
        if len(chain) > 1 and any(word.width > WORD or word.height > WORD for word in chain):
            phrases.append(joined(chain))
        else:
            phrases += chain
    return phrases
