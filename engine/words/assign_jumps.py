"""Assigns D.C., D.S., Fine, To Coda, Coda and Trio to their measures."""

from engine.layout import Jump, Measure, System, Words
from engine.words.alphabet import count_letters
from engine.words.parse_headings import is_capitalised, is_trio
from engine.words.parse_jumps import Direction, parse_direction
from engine.words.text_line import TEXT_LAYER_CONFIDENCE
from engine.words.text_positions import (
    IndexedSystem,
    closes_section,
    is_above,
    is_above_or_in_margin,
    is_centred,
    measure_begun_by,
    measure_ended_by,
)

MIN_CONFIDENCE = 0.8  # that a jump needs, unless it stands at a double bar
MIN_SPELT_OUT_LETTERS = 6  # as in "da capo"

# In staff spaces.
MAX_DISTANCE = 14.0  # from a system, beyond which words are the publisher's
MIN_LINE_GAP, MAX_LINE_GAP = -1, 2  # between the two lines of one direction
MAX_END_OFFSET = 5  # between the end of a jump's words and the end of the system
FINE_REACH_BEFORE = 8  # from "Fine" back to its double bar
FINE_REACH_AFTER = 12  # and on to it
LOWER_CASE_FINE_REACH_AFTER = 4
UNSURE_JUMP = "Words here may be a D.C. or D.S."
JUMPS: dict[str, Jump] = {
    jump: jump for jump in ("dc", "dc_al_fine", "dc_al_coda", "ds", "ds_al_fine", "ds_al_coda")
}


def assign_jumps(indexed: IndexedSystem) -> None:
    """Mark what the words of one system say."""
    system = indexed.system
    parsed = [(words, parse_direction(words.text)) for words in system.words if _is_near(system, words)]
    for words, meaning in parsed:
        if meaning in JUMPS:
            _mark_jump(system, words, _completed(words, meaning, parsed))
    for words, meaning in parsed:
        index = measure_ended_by(system, words)
        ended = system.measures[index]
        if meaning == "fine" and _is_fine(system, index, words):
            ended.fine = True
        elif meaning == "to_coda" and not ended.jump:
            ended.to_coda = True
        elif meaning == "coda" and is_capitalised(words.text) and not (ended.jump and not is_above(words)):
            system.measures[measure_begun_by(system, words)].coda = True
        elif not meaning and is_trio(words.text) and is_above_or_in_margin(words):
            centred = is_centred(words, system)
            index = measure_begun_by(system, words)
            if index and not closes_section(system, index - 1) and centred:
                index = 0
            system.measures[index].trio = True


def _is_near(system: System, words: Words) -> bool:
    return words.area[3] > -MAX_DISTANCE and words.area[1] < system.staves[-1].bottom + MAX_DISTANCE


def _completed(words: Words, meaning: str, parsed: list[tuple[Words, Direction | None]]) -> Jump:
    """Return a jump, taking in the line below where the direction runs over two."""
    left, _, right, bottom = words.area
    for other, _ in parsed:
        if (
            other is not words
            and MIN_LINE_GAP < other.area[1] - bottom < MAX_LINE_GAP
            and other.area[0] < right
            and other.area[2] > left
        ):
            meaning = parse_direction(f"{words.text} {other.text}") or meaning
    return JUMPS[meaning]


def _mark_jump(system: System, words: Words, jump: Jump) -> None:
    index = measure_ended_by(system, words)
    measure = system.measures[index]
    spelt_out = count_letters(words.text) >= MIN_SPELT_OUT_LETTERS
    at_end = index == len(system.measures) - 1 and abs(words.area[2] - measure.right) < MAX_END_OFFSET
    sure = words.confidence == TEXT_LAYER_CONFIDENCE or (
        words.confidence > MIN_CONFIDENCE and (spelt_out or at_end)
    )
    if sure or closes_section(system, index, surely=True):
        # A score repeats the direction for each instrument; the fullest wording wins.
        measure.jump = max(jump, measure.jump or jump, key=len)
    elif words.confidence > MIN_CONFIDENCE and UNSURE_JUMP not in measure.doubts:
        measure.doubts = [*measure.doubts, UNSURE_JUMP]


def _is_fine(system: System, index: int, words: Words) -> bool:
    """Tell the direction from the same word in a song's text."""
    if closes_section(system, index, surely=True):
        end = system.measures[index].right
        reach = FINE_REACH_AFTER if is_capitalised(words.text) else LOWER_CASE_FINE_REACH_AFTER
        return words.area[0] - FINE_REACH_BEFORE < end < words.area[2] + reach
    return is_capitalised(words.text) and words.confidence > MIN_CONFIDENCE and "fine" in words.text.lower()


def resolve_codas(movement: list[Measure]) -> None:
    """Tell a movement's To Coda from its Coda, which share a sign, and drop marks that have no effect."""
    movement[0].trio = movement[0].coda = movement[-1].fine = False
    jumps = [index for index, measure in enumerate(movement) if measure.jump]
    if not jumps:
        return
    signs = [index for index, measure in enumerate(movement) if measure.coda]
    for index in signs:
        # The sign is often printed again as part of "D.S. al Coda" itself.
        quoted = index == jumps[-1] or (index == jumps[-1] - 1 and signs[0] < index)
        if index <= jumps[-1]:
            movement[index].coda = False
            if not quoted and not any(measure.to_coda for measure in movement[: index + 2]):
                movement[index - 1].to_coda = True
    last = jumps[-1]
    leaves = any(measure.to_coda for measure in movement[:last]) or "coda" in (movement[last].jump or "")
    if leaves and last + 1 < len(movement) and not any(measure.coda for measure in movement[last:]):
        movement[last + 1].coda = True
