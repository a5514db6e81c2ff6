"""Sets the length of measures that do not fill their metre or overfill it, and flags doubtful bar lines."""

from collections.abc import Iterable

from engine.doubts import add_doubt
from engine.layout import Layout
from engine.music.bar_line_checks import check_bar_lines
from engine.music.beat_counts import MAX_TRUSTED_COST, BeatCount, Searches, count_beats
from engine.music.metre_inference import infer_metres
from engine.music.model import QUARTER
from engine.music.split_bars import settle_split_bars
from engine.symbols import Symbol

MAX_MERGED_BARS_COST = 3 * MAX_TRUSTED_COST  # to believe that a measure holds several whole bars
MAX_LONG_BAR_COST = 2 * MAX_TRUSTED_COST  # and for one that is longer by less than a bar
MAX_CLOSING_BAR_COST = MAX_TRUSTED_COST / 2  # and for a short last bar that balances no pick-up
MIN_MISSED_LINE_LENGTH = 1.5  # times the metre
MIN_LONG_BAR_WIDTH = 1.15  # times the mean of its neighbours'
MAX_NARROW_WIDTH = 0.75  # share of a full bar's usual width
MISSED_LINE = "a bar line may be missing"
FALSE_LINE = "a bar line may be false"
OTHER_METRE = "its beats do not match the metre"


def measure_lengths(
    layout: Layout, symbols: Iterable[list[list[Symbol]]], searches: Searches | None = None
) -> None:
    """Set the length of each short or long measure, and the metre where none is printed.

    `symbols` gives each page's symbols, system by system. Only one page is held at a time.
    `searches` are those that were made ahead.
    """
    counts = count_beats(layout, symbols, searches)
    infer_metres(counts)
    counts = check_bar_lines(counts)
    settle_split_bars(counts)
    _set_lengths(counts)


def _set_lengths(counts: list[BeatCount]) -> None:
    widths = sorted(c.width / c.found for c in counts if c.found and c.found == c.full)
    pick_ups: set[int] = set()
    for index, count in enumerate(counts):
        measure = count.measure
        if measure.movement is not None:
            pick_ups = set()
        if not count.full or not count.found or count.found == count.full:
            continue
        # Staves that each add up to the same outvote a change of metre that was not seen.
        agreed = (
            count.sums.count(count.found) > 1 and count.cost < MAX_TRUSTED_COST and not count.single_chord
        )
        before, after = counts[max(0, index - 1)], counts[min(index + 1, len(counts) - 1)]
        if count.found > count.full:
            wide = count.width > MIN_LONG_BAR_WIDTH * (before.width + after.width) / 2
            believed = wide and count.cost < MAX_LONG_BAR_COST
            if not believed and count.faint_middle_line is None and count.found < 2 * count.full:
                continue  # triplets with no numbers, or a misread beam
            whole_bars = count.found % count.full == 0 and count.cost < MAX_MERGED_BARS_COST
            if agreed or whole_bars:
                measure.length = count.found / QUARTER
            if agreed or count.found >= MIN_MISSED_LINE_LENGTH * count.full:
                add_doubt(measure, OTHER_METRE if agreed and not whole_bars else MISSED_LINE)
            continue
        completed = after is not count and after.short and after.found + count.found == count.full
        completes = before is not count and before.short and before.found + count.found == count.full
        # A bar that lost notes to a misreading keeps its width; a pick-up is narrow.
        narrow = not widths or count.width < MAX_NARROW_WIDTH * count.full * widths[len(widths) // 2]
        pick_up = count.opens and count.short and (count.cost < MAX_TRUSTED_COST or narrow)
        pick_up = pick_up and (narrow or index == 0 or measure.movement is not None)
        balances = count.closes and count.full - count.found in pick_ups
        clearly_short = (
            count.closes
            and count.short
            and narrow
            and count.cost < MAX_CLOSING_BAR_COST
            and not count.single_chord
        )
        if completed or completes or pick_up or balances or clearly_short:
            measure.length = count.found / QUARTER
            if count.opens:
                pick_ups.add(count.found)
            if completed and not (count.closes or count.ends_line or completes or pick_up):
                add_doubt(measure, FALSE_LINE)
        elif agreed and narrow:
            measure.length = count.found / QUARTER
            add_doubt(measure, OTHER_METRE)
