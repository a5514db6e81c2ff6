"""Choose the line breaks of a whole piece at once, after Knuth and Plass. Lengths are staff spaces."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import accumulate

import numpy as np

from stand.reflow.breaks.line_item import End, Link, Start
from stand.reflow.breaks.sequence import NO_HEADER
from stand.reflow.score import Score

TIGHTEST = 0.35  # the share of the room between symbols that may be taken away
SMALLEST = 0.78  # a measure is cut between notes, sooner than shrunk below this
LINE = 10.0  # the cost of one more line

Indent = Callable[[Link], float]


class Ruler:
    """Measures any run of links set as a line."""

    def __init__(self, links: list[Link], indent: Indent) -> None:
        middle, opening, closing = [], [], []
        for link in links:
            give = link.bar.source.squeeze(link.staves)
            xs = (link.opens.x, link.joins.x, link.goes_on, link.closes.x)
            opens, joins, goes_on, closes = np.interp(xs, give.xs, give.room).tolist()
            middle.append((link.joins.signs.width + xs[2] - xs[1], goes_on - joins))
            header = indent(link) + link.opens.signs.width - link.joins.signs.width
            opening.append((header + xs[1] - xs[0], joins - opens))
            closing.append((link.closes.signs.width + xs[3] - xs[2], closes - goes_on))
        self._widths = [0.0, *accumulate(width for width, _ in middle)]
        self._rooms = [0.0, *accumulate(room for _, room in middle)]
        self._opening, self._closing = opening, closing

    def measure(self, first: int, stop: int) -> tuple[float, float]:
        """Return the natural width of a line, and how much of it is room between symbols."""
        opening, closing = self._opening[first], self._closing[stop - 1]
        return (
            self._widths[stop] - self._widths[first] + opening[0] + closing[0],
            self._rooms[stop] - self._rooms[first] + opening[1] + closing[1],
        )

    def least(self, first: int, stop: int) -> float:
        natural, room = self.measure(first, stop)
        return natural - TIGHTEST * room


def best_breaks(links: list[Link], ruler: Ruler, width: float) -> list[int]:
    """Return where each line starts, and the number of links."""
    count = len(links)
    costs, starts = [0.0] + [math.inf] * count, [0] * (count + 1)
    for stop in range(1, count + 1):
        if stop < count and links[stop].forbidden:
            continue
        ends = stop == count or links[stop].forced
        penalty = LINE + (0 if ends else links[stop].cost)
        tried = unsure = False
        for first in range(stop - 1, -1, -1):
            link = links[first]
            if not link.forbidden:
                natural, room = ruler.measure(first, stop)
                size = width / (natural - TIGHTEST * room)
                # Only a line that cannot be broken, or not without losing its header, is made smaller.
                if tried and size < (SMALLEST if unsure or penalty > NO_HEADER / 2 else 1):
                    break
                cost = costs[first] + penalty + _badness(natural, room, width) * (0.6 if ends else 1)
                if cost < costs[stop]:
                    costs[stop], starts[stop] = cost, first
                tried, unsure = True, unsure or link.cost > NO_HEADER / 2
            if link.forced:
                break
    breaks = [count]
    while breaks[-1]:
        breaks.append(starts[breaks[-1]])
    return breaks[::-1]


def _badness(natural: float, room: float, width: float) -> float:
    slack = width - natural
    if slack >= 0:
        return 100 * min(slack / natural / 0.4, 5) ** 2 + 3 * min(slack / max(room, 0.1), 7) ** 2
    least = natural - TIGHTEST * room
    if least <= width:
        return 50 * (slack / (TIGHTEST * room)) ** 2
    return 50 + 4000 * (1 - width / least)


def counted_breaks(links: list[Link], measures: int) -> list[int]:
    """Break after so many measures. A pick-up does not count."""
    breaks, count = [], 0
    for k, link in enumerate(links):
        if link.forced or (count >= measures and not link.forbidden):
            breaks.append(k)
            count = 0
        measure = link.bar.measure
        short = measure.metre and measure.length and measure.length < 2 * measure.metre[0] / measure.metre[1]
        count += not (short and measure.number is None and link.forced and measures > 1)
    return [*breaks, len(links)]


def source_breaks(links: list[Link]) -> list[int]:
    """Break where the source does, and where the order leaves a system."""
    breaks = [
        k
        for k, link in enumerate(links)
        if link.forced
        or link.bar.source is not links[k - 1].bar.source
        or link.bar.index <= links[k - 1].bar.index
    ]
    return [*breaks, len(links)]


def cut_wide(score: Score, links: list[Link], ruler: Ruler, width: float) -> list[Link]:
    """Cut between notes each measure that no line could hold at a size worth reading."""
    cut = []
    for k, link in enumerate(links):
        least = ruler.least(k, k + 1)
        if least * SMALLEST <= width:
            cut.append(link)
            continue
        music = link.bar.end - link.bar.start
        room = width - (ruler.measure(k, k + 1)[0] - music)
        tight = music - (ruler.measure(k, k + 1)[0] - least)
        cut += _parts(score, link, math.ceil(tight / room * 1.05)) if room > 8 else [link]
    return cut


def _parts(score: Score, link: Link, count: int) -> list[Link]:
    bar, source = link.bar, link.bar.source
    give = source.spread(link.staves)
    gaps = give.xs[: len(give.xs) // 2 * 2].reshape(-1, 2).mean(1)
    gaps = gaps[(gaps > max(link.opens.x, bar.start) + 3) & (gaps < bar.end - 3)].tolist()
    length = bar.end - bar.start
    cuts: list[float] = []
    for k in range(1, count):
        wanted = bar.start + length * k / count
        if left := [x for x in gaps if not cuts or x > cuts[-1] + 3]:
            stray = length / count / 8  # worth straying this far to spare a beam
            cuts.append(min(left, key=lambda x: abs(x - wanted) + stray * source.crossed(x, link.staves)))
    parts = [link]
    for x in cuts:
        whole = parts.pop()
        share = (x - bar.start) / length
        passed = [s for s in source.system.signs if s.role != "header" and bar.start < s.right < x]
        header = score.signs.header(bar, bar.opening.after(passed), link.staves, None).padded(1.0)
        parts.append(
            replace(whole, closes=End(x), goes_on=x, span=(whole.span[0], x), part=(whole.part[0], share))
        )
        parts.append(
            replace(
                whole,
                opens=Start(x, header),
                joins=Start(x),
                span=(x, whole.span[1]),
                part=(share, 1.0),
                cost=100.0,
                forced=False,
                forbidden=False,
                label="",
            )
        )
    return parts
