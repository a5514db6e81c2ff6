"""Feed the notes back into the layout: short bars, a metre that is not printed, and doubtful bar lines."""

from collections.abc import Iterable

from engine.layout import Layout, Measure
from engine.music.beat_counts import Tally, count_beats
from engine.music.metre_inference import settle_metres
from engine.music.model import QUARTER
from engine.symbols import Symbol

CLEAN = 4.0  # a reading that costs less can be believed against the metre
MISSED_LINE = "a bar line may be missing"
FALSE_LINE = "a bar line may be false"
OTHER_METRE = "its beats do not match the metre"


def measure_lengths(layout: Layout, symbols: Iterable[list[list[Symbol]]]) -> None:
    """Set the length of each short or long measure, and the metre where none is printed.

    `symbols` gives each page's symbols, system by system. Only one page is held at a time.
    """
    tallies = count_beats(layout, symbols)
    settle_metres(tallies)
    _settle_lengths(tallies)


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
