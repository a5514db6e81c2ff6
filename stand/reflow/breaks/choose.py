"""Choose the line breaks: the best for the width, after a fixed number of measures, or as printed.

Each way returns the index of every line's first item, and then the number of items.
"""

import math

from engine.numbering import full_length
from stand.reflow.breaks.line_item import LineItem
from stand.reflow.breaks.penalties import NO_HEADER
from stand.reflow.breaks.widths import MAX_SHRINK, LineWidths, min_width

MIN_SCALE = 0.78  # share of the staff size; a measure is cut between notes, sooner than printed smaller
MAX_PICK_UP_SHARE = 0.5  # of a whole bar

# Costs, on the scale of `penalties`.
LINE_COST = 10.0  # of one more line
LOSES_HEADER = NO_HEADER / 2  # a penalty above this includes `NO_HEADER`
LAST_LINE_WEIGHT = 0.6  # of the badness of a line before a forced break or the end
STRETCH_COST = 100  # of a line stretched by `STRETCH_UNIT`; it grows with the square
STRETCH_UNIT = 0.4  # share of the natural width
MAX_STRETCH_UNITS = 5  # more costs no more
WHITE_STRETCH_COST = 3  # of adding as much white as the line has; it grows with the square
MAX_WHITE_STRETCH = 7  # times the white; more costs no more
MIN_WHITE = 0.1  # staff spaces that a line is taken to have
FULL_SHRINK_COST = 50  # of taking away all the white that may go; it grows with the square
SCALE_COST = 4000  # times the share by which the print is made smaller


def best_breaks(items: list[LineItem], widths: LineWidths, width: float) -> list[int]:
    """Break the whole piece at the least total cost, after Knuth and Plass. `width` is in staff spaces."""
    count = len(items)
    costs, starts = [0.0] + [math.inf] * count, [0] * (count + 1)
    for stop in range(1, count + 1):
        if stop < count and items[stop].break_forbidden:
            continue
        ends = stop == count or items[stop].break_forced
        penalty = LINE_COST + (0 if ends else items[stop].penalty)
        weight = LAST_LINE_WEIGHT if ends else 1
        tried = unsure = False
        for first in range(stop - 1, -1, -1):
            item = items[first]
            if not item.break_forbidden:
                natural, white = widths.natural(first, stop)
                scale = width / min_width(natural, white)
                # Only a line that cannot be broken, or not without losing its header, is made smaller.
                if tried and scale < (MIN_SCALE if unsure or penalty > LOSES_HEADER else 1):
                    break
                cost = costs[first] + penalty + _badness(natural, white, width) * weight
                if cost < costs[stop]:
                    costs[stop], starts[stop] = cost, first
                tried, unsure = True, unsure or item.penalty > LOSES_HEADER
            if item.break_forced:
                break
    breaks = [count]
    while breaks[-1]:
        breaks.append(starts[breaks[-1]])
    return breaks[::-1]


def _badness(natural: float, white: float, width: float) -> float:
    slack = width - natural
    if slack >= 0:
        stretch = min(slack / natural / STRETCH_UNIT, MAX_STRETCH_UNITS)
        white_stretch = min(slack / max(white, MIN_WHITE), MAX_WHITE_STRETCH)
        return STRETCH_COST * stretch**2 + WHITE_STRETCH_COST * white_stretch**2
    least = min_width(natural, white)
    if least <= width:
        return FULL_SHRINK_COST * (slack / (MAX_SHRINK * white)) ** 2
    return FULL_SHRINK_COST + SCALE_COST * (1 - width / least)


def counted_breaks(items: list[LineItem], measures: int) -> list[int]:
    """Break after so many measures. A pick-up does not count."""
    breaks, count = [], 0
    for k, item in enumerate(items):
        if item.break_forced or (count >= measures and not item.break_forbidden):
            breaks.append(k)
            count = 0
        measure = item.bar.measure
        short = (
            measure.metre
            and measure.length
            and measure.length < MAX_PICK_UP_SHARE * full_length(measure.metre)
        )
        count += not (short and measure.number is None and item.break_forced and measures > 1)
    return [*breaks, len(items)]


def source_breaks(items: list[LineItem]) -> list[int]:
    """Break where the source does, and where the order leaves a system."""
    breaks = [
        k
        for k, item in enumerate(items)
        if item.break_forced
        or item.bar.source is not items[k - 1].bar.source
        or item.bar.index <= items[k - 1].bar.index
    ]
    return [*breaks, len(items)]
