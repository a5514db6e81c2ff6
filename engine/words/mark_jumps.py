"""Sets D.C., D.S., Fine, To Coda, Coda and Trio on their measures."""

from engine.layout import Jump, Measure, System, Words
from engine.words.parse_headings import is_capitalised, is_trio
from engine.words.parse_jumps import Direction, direction
from engine.words.text_positions import (
    Placed,
    closes_section,
    is_above,
    is_in_margin,
    measure_begun,
    measure_ended,
)

REACH = 14.0  # staff spaces from a system, beyond which words are the publisher's
SURE = 0.8  # the confidence that a jump needs, unless it stands at a double bar
UNSURE_JUMP = "Words here may be a D.C. or D.S."
JUMPS: dict[str, Jump] = {
    jump: jump for jump in ("dc", "dc_al_fine", "dc_al_coda", "ds", "ds_al_fine", "ds_al_coda")
}


def mark_directions(placed: Placed) -> None:
    """Mark what the words of one system say."""
    system = placed.system
    said = [(words, direction(words.text)) for words in system.words if _is_near(system, words)]
    for words, meaning in said:
        if meaning in JUMPS:
            _mark_jump(system, words, _completed(words, meaning, said))
    for words, meaning in said:
        index = measure_ended(system, words)
        ended = system.measures[index]
        if meaning == "fine" and _is_fine(system, index, words):
            ended.fine = True
        elif meaning == "to_coda" and not ended.jump:
            ended.to_coda = True
        elif meaning == "coda" and is_capitalised(words.text) and not (ended.jump and not is_above(words)):
            system.measures[measure_begun(system, words)].coda = True
        elif not meaning and is_trio(words.text) and (is_above(words) or is_in_margin(words)):
            centred = abs(words.area[0] + words.area[2] - system.length) < 0.15 * system.length
            index = measure_begun(system, words)
            if index and not closes_section(system, index - 1) and centred:
                index = 0
            system.measures[index].trio = True


def _is_near(system: System, words: Words) -> bool:
    return words.area[3] > -REACH and words.area[1] < system.staves[-1].bottom + REACH


def _completed(words: Words, meaning: str, said: list[tuple[Words, Direction | None]]) -> Jump:
    """Read on where the direction runs over two lines."""
    left, _, right, bottom = words.area
    for other, _ in said:
        if (
            other is not words
            and -1 < other.area[1] - bottom < 2
            and other.area[0] < right
            and other.area[2] > left
        ):
            meaning = direction(f"{words.text} {other.text}") or meaning
    return JUMPS[meaning]


def _mark_jump(system: System, words: Words, jump: Jump) -> None:
    index = measure_ended(system, words)
    measure = system.measures[index]
    spelt_out = sum(map(str.isalpha, words.text)) >= 6
    at_end = index == len(system.measures) - 1 and abs(words.area[2] - measure.right) < 5
    sure = words.confidence == 1 or (words.confidence > SURE and (spelt_out or at_end))
    if sure or closes_section(system, index, surely=True):
        # A score repeats the direction for each instrument; the fullest wording wins.
        measure.jump = max(jump, measure.jump or jump, key=len)
    elif words.confidence > SURE and UNSURE_JUMP not in measure.doubts:
        measure.doubts = [*measure.doubts, UNSURE_JUMP]


def _is_fine(system: System, index: int, words: Words) -> bool:
    """Tell the direction from the same word in a song's text."""
    if closes_section(system, index, surely=True):
        end = system.measures[index].right
        return words.area[0] - 8 < end < words.area[2] + (12 if is_capitalised(words.text) else 4)
    return is_capitalised(words.text) and words.confidence > SURE and "fine" in words.text.lower()


def settle_jumps(movement: list[Measure]) -> None:
    """Tell the coda sign that is left from the one that is gone to, and drop marks that say nothing."""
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
