"""How a measure begins when it opens a line, and how it ends when it closes one."""

from stand.reflow.breaks.line_item import Link, Start
from stand.reflow.material.sign_catalogue import Signs
from stand.reflow.material.source_measure import CLEAR, Bar, InForce, printed_header
from stand.reflow.material.source_system import EDGE
from stand.reflow.score import Score

# Spaces of bare staff before the first symbol of a measure.
AFTER_HEADER = 1.3  # any less, and an accidental would pass for part of the key signature
AFTER_BAR_LINE = 0.8
REPEAT_STROKES = 0.95  # the width of a thin and a heavy stroke


def opening(score: Score, bar: Bar, staves: tuple[int, ...]) -> Start:
    if bar.first:
        return Start(EDGE)
    # The header takes the place of a clef or key printed at the measure's start, unless a metre is there too.
    replaced = [s for s in bar.leading if s.kind != "metre" and s.right > s.left]
    metres = [s.left for s in bar.leading if s.kind == "metre"]
    x = max(bar.strokes, bar.start - REPEAT_STROKES - 2 * CLEAR) if bar.measure.repeat_start else bar.start
    if replaced and not bar.doubtful:
        end = bar.source.snap(max(sign.right for sign in replaced))
        clear = all(left > end - 0.7 for left in metres) and end < bar.end - 1
        x = end if clear else x
    return _headed(bar, x, score.signs.header(bar, bar.opening, staves, None))


def closing(score: Score, bar: Bar) -> float:
    """Return where a measure ends without the strokes that open a repeat after it."""
    measure = bar.measure
    if bar.last or not score.bars[bar.index + 1].measure.repeat_start or measure.bar_line_width < 0.5:
        return bar.end
    kept = REPEAT_STROKES if measure.repeat_end else 0.2
    return min(bar.end, measure.right - measure.bar_line_width / 2 + kept)


def _headed(bar: Bar, x: float, header: Signs) -> Start:
    return Start(x, header.padded(0.7 if x < bar.start else AFTER_HEADER - bare(bar, x)))


def bare(bar: Bar, x: float) -> float:
    """Return how much bare staff the source has from `x` on, up to two spaces."""
    symbol = bar.source.next_symbol(x + 0.2, 1.8)
    return 2.0 if symbol is None else symbol - x


def state_metre(score: Score, link: Link, before: InForce | None) -> None:
    """Add the metre to a line's header where it changes and is not printed."""
    bar = link.bar
    metre = bar.opening.metre
    if metre is None or (before and before.metre in (None, metre)) or _prints_metre(bar):
        return
    if before is None and (bar.index == 0 or bar.measure.movement is not None):
        return  # a piece that prints no metre has none
    if not bar.first:
        link.opens = _headed(bar, link.opens.x, score.signs.header(bar, bar.opening, link.staves, metre))
    elif bar.source.system.header and not bar.doubtful:
        link.opens = _headed(bar, bar.start, score.signs.header(bar, printed_header(bar), link.staves, metre))


def _prints_metre(bar: Bar) -> bool:
    header = bar.source.system.header
    in_header = bar.first and header is not None and header.end > header.key_end + 1
    return in_header or any(sign.kind == "metre" for sign in bar.leading)
