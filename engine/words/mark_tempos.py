"""Sets each tempo on the measure where it takes effect."""

from collections import defaultdict

from engine.layout import Measure, Tempo, Words
from engine.words.lexicon import PACES, tokens
from engine.words.parse_headings import is_capitalised
from engine.words.parse_jumps import direction
from engine.words.parse_tempos import guessed_tempo, is_first_tempo, is_march, metronome_mark, pace
from engine.words.text_positions import Placed, is_above, is_in_margin, measure_begun

BESIDE = 12.0  # staff spaces between a tempo word and its metronome mark, at most


def mark_tempos(systems: list[Placed]) -> None:
    """Mark a whole score, whose movements are known."""
    first: Tempo | None = None
    for placed in systems:
        measures = placed.system.measures
        if measures[0].movement is not None:
            first = None
        for index, lines in sorted(_by_measure(placed).items()):
            measure = measures[index]
            measure.tempo = _tempo(lines, measure)
            if measure.tempo is None and any(is_first_tempo(words.text) for words in lines):
                measure.tempo = first
            first = first or measure.tempo


def _by_measure(placed: Placed) -> dict[int, list[Words]]:
    system = placed.system
    opens = system.measures[0].movement is not None
    lines = [w for w in system.words if (is_above(w) or is_in_margin(w)) and not direction(w.text)]
    named = [words for words in lines if pace(words.text) or is_first_tempo(words.text)]
    found = defaultdict(list)
    for words in lines:
        if words not in named and not metronome_mark(words.text, None):
            continue
        left, top, _, bottom = words.area
        # A mark follows its word, however many measures that spans.
        leads = [w for w in named if 0 < left - w.area[2] < BESIDE and w.area[1] < bottom and top < w.area[3]]
        lead = leads[0] if leads and words not in named else words
        heads = opens and (lead.area[3] < -6 or lead.area[0] < 0.3 * system.length or not named)
        centred = opens and abs(lead.area[0] + lead.area[2] - system.length) < 0.15 * system.length
        found[0 if heads or centred else measure_begun(system, lead)].append(words)
    return found


def _tempo(lines: list[Words], measure: Measure) -> Tempo | None:
    lines = sorted(lines, key=lambda words: -words.area[3])  # the lowest is the most particular
    for words in lines:
        if mark := metronome_mark(words.text, measure.metre):
            return mark
    if measure.movement is None:
        # In mid-piece only a proper heading sets a pace: "vivo" or "Agitato" colours a passage.
        lines = [w for w in lines if is_capitalised(w.text) and PACES.keys() & set(tokens(w.text)[:2])]
    text = " ".join(words.text for words in lines if is_capitalised(words.text) or len(lines) == 1)
    speed = pace(text)
    return guessed_tempo(speed, measure.metre, is_march(text)) if speed else None
