"""Sort a system's marks: which go with the music, and which are titles, footnotes or page numbers."""

import numpy as np

from engine.arrays import Array
from engine.layout import System
from engine.strips import Strip
from stand.reflow.material.mark_groups import Phrase, Phrases, around, chain_words, level, overlap
from stand.reflow.material.page_numbers import page_numbers, plate_numbers

NEAR = 2.5  # spaces from other ink, within which a mark goes with it
FAR = 7.0  # spaces from the staves, within which a mark is part of the music


def sort_marks(strip: Strip, system: System, *, opens: bool, first: bool, last: bool) -> Phrases:
    """`opens` tells that a piece starts with this system; `first` and `last`, its place on the page."""
    found = Phrases()
    foot = system.staves[-1].bottom
    above, below = [], []
    for index, mark in enumerate(strip.marks):
        phrase = Phrase([index], mark.area, mark.staff)
        _, top, right, bottom = mark.area
        if right < -0.4 and bottom > -1 and top < foot + 1:
            found.names.append(phrase)
        elif _in_header(phrase, system):
            found.header.append(phrase)
        elif bottom < 0.2:
            above.append(phrase)
        elif top > foot:
            below.append(phrase)
        else:
            found.music.append(phrase)
    outline = strip.outline()
    _sort_above(chain_words(above), found, strip, system, -outline[0, 0], opens=opens, first=first)
    _sort_below(below, found, strip, system, outline[1, -1] - foot, last=last)
    _weld(found, strip, system)
    return found


def _in_header(phrase: Phrase, system: System) -> bool:
    left, top, right, bottom = phrase.area
    if system.header is None or left < 0.3 or right > system.header.key_end + 0.3 or phrase.width > 2.2:
        return False
    staff = system.staves[phrase.staff]
    return bottom > staff.top - 0.4 and top < staff.bottom + (2.0 if right < system.header.clef_end else 0.6)


def _weld(found: Phrases, strip: Strip, system: System) -> None:
    """Find the words that were read where no mark is."""
    for words in system.words:
        left, top, right, bottom = words.area
        if words.confidence < 0.7 or sum(map(str.isalpha, words.text)) < 4:
            continue
        own = [m.area for m in strip.marks if overlap(m.area, (left, top + 0.3, right, bottom - 0.3))]
        if not own or around(own)[0] > left + 1 or around(own)[2] < right - 1:
            found.welded.append(words.area)
            for phrase in found.music:
                phrase.loose &= not overlap(phrase.area, words.area)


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
    free = [p for p in phrases if first and -p.area[3] > max(4.5, notes[_columns(p, strip, 3)].max() + 0.5)]
    numbers = page_numbers(phrases, system, free)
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
        # Whatever stands level with a title, or above it, is part of the heading too.
        titled |= not tempo and clear and away > FAR and any(-p.area[3] < away + 0.5 for p in found.heading)
        running_head = not tempo and any(level(phrase, number) for number in numbers)
        if phrase in numbers or (apart and _is_speck(phrase, phrases)):
            found.furniture.append(phrase)
        elif titled or apart or running_head or _is_system(phrase) or phrase.area[0] > system.length + 6:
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
    phrases = sorted(chain_words(words), key=lambda phrase: phrase.area[1])
    free = [
        p for p in phrases if last and p.area[1] - foot > max(3.5, notes[_columns(p, strip, 3)].max() + 1.2)
    ]
    far = [
        p
        for p in free
        if p.area[1] - foot > max(FAR, reach + NEAR) and len([o for o in phrases if level(o, p)]) <= 3
    ]
    numbers = plate_numbers(phrases, system, free) + page_numbers(phrases, system, far)
    near = []
    for phrase in phrases:
        away = phrase.area[1] - foot
        gap = away - reach
        lowest = [other for other in phrases if other.area[3] > phrase.area[1]]
        imprint = last and len(lowest) <= 3 and away > 3.5 and gap > 1 and phrase.width > 5
        imprint = imprint and abs(phrase.centre - system.length / 2) < 8
        apart = gap > NEAR and away > (FAR if last else 12)
        if phrase in numbers or (apart and _is_speck(phrase, phrases)):
            found.furniture.append(phrase)
        elif apart or imprint or _is_system(phrase):
            found.footer.append(phrase)
        else:
            near.append(phrase)
            reach = max(reach, phrase.area[3] - foot)
    single = {word.marks[0]: word for word in words}
    foot_row = found.footer + numbers
    for phrase in near:
        low = phrase.area[1] - foot > (5 if phrase.width > 6 else FAR + 2)
        if low and any(level(phrase, other) for other in foot_row):
            found.footer.append(phrase)
        else:
            # Lyrics may be parted between words, so here each word stands alone.
            found.music += [single[mark] for mark in phrase.marks]


def _is_speck(phrase: Phrase, phrases: list[Phrase]) -> bool:
    left, top, right, bottom = phrase.area
    close = (left - 1.5, top - 1.5, right + 1.5, bottom + 1.5)
    return max(phrase.width, phrase.height) < 1.1 and not any(
        p.width > 1.1 and overlap(p.area, close) for p in phrases
    )


def _is_system(phrase: Phrase) -> bool:
    """Tell staves that were not recognised: they are shown whole."""
    return phrase.width > 40 and phrase.height > 3.9
