"""Feed the notes back into the layout: short bars, a metre that is not printed, and doubtful bar lines."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

from engine.layout import Layout, Measure, Metre
from engine.music.bars import Puzzle, beat_ticks, by_measure, has_triplets, metre_ticks
from engine.music.grammar import SHORT, Frame
from engine.music.model import PLAIN, QUARTER
from engine.music.search import Reading
from engine.symbols import Symbol

WIDTH = 16  # a length is found with far fewer states than every note needs
LIKELY_SHORT = 1.0  # the cost of a short bar where pick-ups and split bars occur
MAYBE_SHORT = 4.0
CLEAN = 4.0  # a reading that costs less can be believed against the metre
RUN = 5  # so many bars of one other length overrule a metre
MISSED_LINE = "a bar line may be missing"
FALSE_LINE = "a bar line may be false"


@dataclass(slots=True)
class Tally:
    """All that is kept of a measure's notes."""

    measure: Measure
    opens: bool  # a movement or section, where a pick-up may stand
    closes: bool
    ends_line: bool
    width: float  # from its first note
    found: int = 0
    cost: float = 0.0  # apart from that of its length
    in_threes: int = 0  # votes for a dotted beat over a plain one

    @property
    def full(self) -> int:
        return metre_ticks(self.measure.metre) if self.measure.metre else 0

    @property
    def short(self) -> bool:
        return 0 < self.found < self.full and self.found % PLAIN == 0


def measure_lengths(layout: Layout, symbols: Iterable[list[list[Symbol]]]) -> None:
    """Set the length of each short or long measure, and the metre where none is printed.

    `symbols` gives each page's symbols, system by system. Only one page is held at a time.
    """
    tallies: list[Tally] = []
    measures = list(layout.measures())
    triplets = 0
    for page, found in zip(layout.pages, symbols, strict=False):
        for index, system in enumerate(page.systems):
            for measure, own in zip(
                system.measures, by_measure(system, found[index] if index < len(found) else []), strict=True
            ):
                at = len(tallies)
                opens = at == 0 or _divides(measures[at - 1], measure)
                closes = at + 1 == len(measures) or _divides(measure, measures[at + 1])
                first = min((s.x for s in own if s.odds and s.score > 0.5), default=measure.left)
                tally = Tally(measure, opens, closes, measure is system.measures[-1], measure.right - first)
                readings = _count(tally, own, tallies[-1] if tallies else None, triplets > 0)
                triplets = 4 if has_triplets(readings) else triplets - 1
                tallies.append(tally)
    for _, section in groupby(_sections(tallies), key=lambda pair: pair[0]):
        _settle_metre([tally for _, tally in section])
    _settle_lengths(tallies)


def _divides(before: Measure, after: Measure) -> bool:
    marked = before.repeat_end or before.fine or before.jump or before.bar_line in ("double", "final")
    return bool(marked or after.repeat_start or after.movement is not None or after.segno)


def _count(tally: Tally, symbols: list[Symbol], before: Tally | None, triplets: bool) -> list[Reading]:
    metre = tally.measure.metre
    short = SHORT
    if tally.opens or tally.closes:
        short = LIKELY_SHORT
    elif tally.ends_line or (before and before.short):
        short = MAYBE_SHORT
    frame = Frame(tally.full or None, short, beat_ticks(metre), triplets, on_beat=not tally.opens)
    puzzle = Puzzle(tally.measure, symbols)
    readings = puzzle.solve(frame, WIDTH)
    if readings and tally.full and max(r.length for r in readings) > 1.4 * tally.full:
        # So much too long is no slip of a dot: see what it holds when no metre presses on it.
        frame = Frame(None, triplets=triplets)
        readings = puzzle.solve(frame, WIDTH)
    if not readings:
        return readings
    middle = sorted(readings, key=lambda reading: reading.length)[len(readings) // 2]
    tally.found, tally.cost = middle.length, middle.cost - middle.misfit
    if puzzle.bar_rests and tally.short and not (tally.opens or tally.closes):
        tally.cost += 2.0
    events = puzzle.groups[readings.index(middle)]
    for choice in middle.choices:
        if choice.option and events[choice.event].beam_place == 0 and choice.onset:
            dotted, plain = choice.onset % (3 * QUARTER // 2) == 0, choice.onset % QUARTER == 0
            tally.in_threes += (dotted and not plain) * 2 - (plain and not dotted)
    return readings


def _sections(tallies: list[Tally]) -> Iterable[tuple[int, Tally]]:
    """Number the stretches in which the metre cannot have changed unseen."""
    number, metre = 0, None
    for tally in tallies:
        number += tally.measure.movement is not None or tally.measure.metre != metre
        metre = tally.measure.metre
        yield number, tally


def _settle_metre(section: list[Tally]) -> None:
    """Guess a metre that is not printed, and overrule one that hardly any bar agrees with."""
    heard = [tally for tally in section if tally.found and tally.measure.bars == 1]
    votes = Counter(
        tally.found for tally in heard if tally.cost < 2 * CLEAN and tally.found % (QUARTER // 4) == 0
    )
    if not votes:
        return
    length, count = max(votes.items(), key=lambda vote: (vote[1], vote[0]))
    full = section[0].full
    if full and (length == full or count < max(RUN, 0.6 * len(heard))):
        return
    metre = _metre_of(length, sum(tally.in_threes for tally in heard if tally.found == length) > 0)
    for tally in section:
        tally.measure.metre = metre
        tally.measure.length = tally.measure.bars * length / QUARTER


def _metre_of(length: int, in_threes: bool) -> Metre:
    if length % (QUARTER // 2):
        return length * 4 // QUARTER, 16
    if length % QUARTER or (in_threes and length % (3 * QUARTER) == 0):
        return length * 2 // QUARTER, 8
    return (3, 2) if length == 6 * QUARTER else (length // QUARTER, 4)


def _settle_lengths(tallies: list[Tally]) -> None:
    widths = sorted(t.width / t.found for t in tallies if t.found and t.found == t.full)
    pick_ups: set[int] = set()
    for index, tally in enumerate(tallies):
        measure = tally.measure
        if measure.movement is not None:
            pick_ups = set()
        if not tally.full or not tally.found or tally.found == tally.full:
            continue
        if tally.found > tally.full:
            if tally.found >= 1.5 * tally.full:
                _doubt(measure, MISSED_LINE)
                if tally.found % tally.full == 0 and tally.cost < 3 * CLEAN:
                    measure.length = tally.found / QUARTER
            continue
        before, after = tallies[max(0, index - 1)], tallies[min(index + 1, len(tallies) - 1)]
        completed = after is not tally and after.short and after.found + tally.found == tally.full
        completes = before is not tally and before.short and before.found + tally.found == tally.full
        # A bar that lost notes to a misreading keeps its width; a pick-up is narrow.
        narrow = not widths or tally.width < 0.75 * tally.full * widths[len(widths) // 2]
        pick_up = tally.opens and tally.short and (tally.cost < CLEAN or narrow)
        pick_up = pick_up and (narrow or index == 0 or measure.movement is not None)
        balances = tally.closes and tally.full - tally.found in pick_ups
        plainly = tally.closes and tally.short and narrow and tally.cost < CLEAN / 2
        if completed or completes or pick_up or balances or plainly:
            measure.length = tally.found / QUARTER
            if tally.opens:
                pick_ups.add(tally.found)
            if completed and not (tally.closes or tally.ends_line or completes or pick_up):
                _doubt(measure, FALSE_LINE)


def _doubt(measure: Measure, doubt: str) -> None:
    if doubt not in measure.doubts:
        measure.doubts = [*measure.doubts, doubt]
