"""Feed the notes back into the layout: short bars, a metre that is not printed, and doubtful bar lines."""

from collections import Counter
from collections.abc import Iterable
from itertools import groupby

from engine.layout import Layout, Measure, Metre
from engine.music.model import QUARTER
from engine.music.tally import Tally, count_beats
from engine.symbols import Symbol

CLEAN = 4.0  # a reading that costs less can be believed against the metre
RUN = 5  # so many bars of one other length overrule a metre
MISSED_LINE = "a bar line may be missing"
FALSE_LINE = "a bar line may be false"
OTHER_METRE = "its beats do not match the metre"


def measure_lengths(layout: Layout, symbols: Iterable[list[list[Symbol]]]) -> None:
    """Set the length of each short or long measure, and the metre where none is printed.

    `symbols` gives each page's symbols, system by system. Only one page is held at a time.
    """
    tallies = count_beats(layout, symbols)
    for _, section in groupby(_sections(tallies), key=lambda pair: pair[0]):
        _settle_metre([tally for _, tally in section])
    _settle_lengths(tallies)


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
    full = section[0].full
    votes: Counter[int] = Counter()
    for tally in heard:
        # A wrong metre bends the search to itself, so against one the plain sums count.
        searched = {tally.found} if tally.cost < 2 * CLEAN else set()
        said = set(tally.sums) if full and tally.sums else searched
        votes.update(length for length in said if length % (QUARTER // 4) == 0)
    if not votes:
        return
    length, count = max(votes.items(), key=lambda vote: (vote[1], vote[0]))
    if full and count < max(RUN, 0.5 * len(heard), 4 * votes[full]):
        return
    metre = _metre_of(length, sum(tally.in_threes for tally in heard if length in tally.sums) > 0)
    if (printed := section[0].measure.metre) and length * printed[1] % (4 * QUARTER) == 0:
        metre = length * printed[1] // (4 * QUARTER), printed[1]  # one misread digit is likelier than two
    for tally in section:
        tally.measure.metre = metre
        tally.measure.length = tally.measure.bars * length / QUARTER
        if full and tally.sums:
            tally.found, tally.cost = min(tally.sums, key=lambda total: abs(total - length)), 0.0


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
        # Staves that each add up to the same outvote a change of metre that was not seen.
        agreed = tally.sums.count(tally.found) > 1 and tally.cost < CLEAN and not tally.lone
        if tally.found > tally.full:
            whole_bars = tally.found % tally.full == 0 and tally.cost < 3 * CLEAN
            if agreed or whole_bars:
                measure.length = tally.found / QUARTER
            if agreed or tally.found >= 1.5 * tally.full:
                _doubt(measure, OTHER_METRE if agreed and not whole_bars else MISSED_LINE)
            continue
        before, after = tallies[max(0, index - 1)], tallies[min(index + 1, len(tallies) - 1)]
        completed = after is not tally and after.short and after.found + tally.found == tally.full
        completes = before is not tally and before.short and before.found + tally.found == tally.full
        # A bar that lost notes to a misreading keeps its width; a pick-up is narrow.
        narrow = not widths or tally.width < 0.75 * tally.full * widths[len(widths) // 2]
        pick_up = tally.opens and tally.short and (tally.cost < CLEAN or narrow)
        pick_up = pick_up and (narrow or index == 0 or measure.movement is not None)
        balances = tally.closes and tally.full - tally.found in pick_ups
        plainly = tally.closes and tally.short and narrow and tally.cost < CLEAN / 2 and not tally.lone
        if completed or completes or pick_up or balances or plainly:
            measure.length = tally.found / QUARTER
            if tally.opens:
                pick_ups.add(tally.found)
            if completed and not (tally.closes or tally.ends_line or completes or pick_up):
                _doubt(measure, FALSE_LINE)
        elif agreed and narrow:
            measure.length = tally.found / QUARTER
            _doubt(measure, OTHER_METRE)


def _doubt(measure: Measure, doubt: str) -> None:
    if doubt not in measure.doubts:
        measure.doubts = [*measure.doubts, doubt]
