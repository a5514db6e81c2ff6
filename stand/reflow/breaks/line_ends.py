"""How a measure begins when it opens a line, and how it ends when it closes one."""

from stand.reflow.breaks.line_item import ItemStart, LineItem
from stand.reflow.material.sign_catalogue import SignColumns
from stand.reflow.material.signs_in_force import SignsInForce
from stand.reflow.material.source_measure import (
    BAR_LINE_MARGIN,
    SYMBOL_SEARCH_OFFSET,
    SourceMeasure,
    printed_header,
)
from stand.reflow.material.source_system import BRACE_END
from stand.reflow.score import Score

GAP_AFTER_HEADER = 1.3  # staff spaces; any less, and an accidental would pass for part of the key signature
GAP_BEFORE_REPEAT = 0.7  # staff spaces from a header to an opening repeat sign
MAX_GAP = 2.0  # staff spaces of empty staff that are looked at before a measure's first symbol
PLAIN_BAR_LINE_WIDTH = 0.2  # staff spaces
MIN_REPEAT_WIDTH = 0.5  # staff spaces; a narrower bar line has no strokes of a repeat sign to drop
REPEAT_STROKES_WIDTH = 0.95  # staff spaces, of a thin and a heavy stroke
MAX_METRE_OVERLAP = 0.7  # staff spaces by which a metre may start before the cut after a clef or key
MIN_REMAINING_WIDTH = 1  # staff spaces of the measure after that cut


def line_start(score: Score, bar: SourceMeasure, staves: tuple[int, ...]) -> ItemStart:
    """Return how a measure begins as the first of a line."""
    if bar.first:
        return ItemStart(BRACE_END)
    # The header takes the place of a clef or key printed at the measure's start, unless a metre is there too.
    replaced = [s for s in bar.leading if s.kind != "metre" and s.right > s.left]
    metres = [s.left for s in bar.leading if s.kind == "metre"]
    x = bar.start
    if bar.measure.repeat_start:
        x = max(bar.bar_line_start, bar.start - REPEAT_STROKES_WIDTH - 2 * BAR_LINE_MARGIN)
    if replaced and not bar.doubtful:
        end = bar.source.snap(max(sign.right for sign in replaced))
        if all(left > end - MAX_METRE_OVERLAP for left in metres) and end < bar.end - MIN_REMAINING_WIDTH:
            x = end
    return _with_header(bar, x, score.signs.header(bar, bar.opening, staves, None))


def line_end_x(score: Score, bar: SourceMeasure) -> float:
    """Return where a measure ends without the strokes that open a repeat after it."""
    measure = bar.measure
    if (
        bar.last
        or not score.bars[bar.index + 1].measure.repeat_start
        or measure.bar_line_width < MIN_REPEAT_WIDTH
    ):
        return bar.end
    kept = REPEAT_STROKES_WIDTH if measure.repeat_end else PLAIN_BAR_LINE_WIDTH
    return min(bar.end, measure.right - measure.bar_line_width / 2 + kept)


def _with_header(bar: SourceMeasure, x: float, header: SignColumns) -> ItemStart:
    padding = GAP_BEFORE_REPEAT if x < bar.start else GAP_AFTER_HEADER - gap_after(bar, x)
    return ItemStart(x, header.padded(padding))


def gap_after(bar: SourceMeasure, x: float) -> float:
    """Return how much empty staff the source has from `x` on, up to `MAX_GAP`."""
    symbol = bar.source.next_symbol(x + SYMBOL_SEARCH_OFFSET, MAX_GAP - SYMBOL_SEARCH_OFFSET)
    return MAX_GAP if symbol is None else symbol - x


def add_metre_to_header(score: Score, item: LineItem, before: SignsInForce | None) -> None:
    """Add the metre to a line's header where it changes and is not printed."""
    bar = item.bar
    metre = bar.opening.metre
    if metre is None or (before and before.metre in (None, metre)) or _prints_metre(bar):
        return
    if before is None and (bar.index == 0 or bar.measure.movement is not None):
        return  # a piece that prints no metre has none
    if not bar.first:
        header = score.signs.header(bar, bar.opening, item.staves, metre)
        item.line_start = _with_header(bar, item.line_start.x, header)
    elif bar.source.system.header and not bar.doubtful:
        header = score.signs.header(bar, printed_header(bar), item.staves, metre)
        item.line_start = _with_header(bar, bar.start, header)


def _prints_metre(bar: SourceMeasure) -> bool:
    return (bar.first and bar.source.header_has_metre) or any(sign.kind == "metre" for sign in bar.leading)
