"""Cut a measure that is too wide for any line into parts, between its notes."""

import math
from dataclasses import replace

from stand.reflow.breaks.choose import MIN_SCALE
from stand.reflow.breaks.line_item import ItemEnd, ItemStart, LineItem
from stand.reflow.breaks.penalties import IN_MEASURE
from stand.reflow.breaks.widths import LineWidths
from stand.reflow.score import Score

MIN_ROOM = 8  # staff spaces left for music after a line's header; with less, the measure stays whole
WIDTH_ALLOWANCE = 1.05  # times the measure's width, as the parts come out unequal
MIN_PART_WIDTH = 3  # staff spaces
PART_WIDTH_PER_DETOUR = 8  # a cut moves by a part's width over this, to spare a beam on one staff
GAP_AFTER_PART_HEADER = 1.0  # staff spaces


def cut_wide_measures(
    score: Score, items: list[LineItem], widths: LineWidths, width: float
) -> list[LineItem]:
    """Return the items, with parts in place of each measure that no line could hold at a readable size."""
    result = []
    for k, item in enumerate(items):
        least = widths.minimum(k, k + 1)
        if least * MIN_SCALE <= width:
            result.append(item)
            continue
        natural, _ = widths.natural(k, k + 1)
        music = item.bar.end - item.bar.start
        room = width - (natural - music)
        shrunk = music - (natural - least)
        result += (
            _parts(score, item, math.ceil(shrunk / room * WIDTH_ALLOWANCE)) if room > MIN_ROOM else [item]
        )
    return result


def _cuts(item: LineItem, count: int) -> list[float]:
    """Return the x of the gaps that best divide a measure into `count` equal parts."""
    bar, source = item.bar, item.bar.source
    xs = source.stretch_points(item.staves).xs
    middles = xs[: len(xs) // 2 * 2].reshape(-1, 2).mean(1)
    first, last = max(item.line_start.x, bar.start) + MIN_PART_WIDTH, bar.end - MIN_PART_WIDTH
    gaps = middles[(middles > first) & (middles < last)].tolist()
    length = bar.end - bar.start
    detour = length / count / PART_WIDTH_PER_DETOUR
    cuts: list[float] = []
    for k in range(1, count):
        wanted = bar.start + length * k / count
        if later := [x for x in gaps if not cuts or x > cuts[-1] + MIN_PART_WIDTH]:
            cuts.append(
                min(later, key=lambda x: abs(x - wanted) + detour * source.count_crossings(x, item.staves))
            )
    return cuts


def _parts(score: Score, item: LineItem, count: int) -> list[LineItem]:
    bar = item.bar
    parts = [item]
    for x in _cuts(item, count):
        whole = parts.pop()
        share = (x - bar.start) / (bar.end - bar.start)
        passed = [s for s in bar.source.system.signs if s.role != "header" and bar.start < s.right < x]
        header = score.signs.header(bar, bar.opening.after(passed), item.staves, None)
        parts += [
            replace(
                whole, line_end=ItemEnd(x), inner_end=x, span=(whole.span[0], x), part=(whole.part[0], share)
            ),
            replace(
                whole,
                line_start=ItemStart(x, header.padded(GAP_AFTER_PART_HEADER)),
                inner_start=ItemStart(x),
                span=(x, whole.span[1]),
                part=(share, 1.0),
                penalty=IN_MEASURE,
                break_forced=False,
                break_forbidden=False,
                label="",
            ),
        ]
    return parts
