"""Turn an order of play into links of a chain, each with what it needs at a line's start, middle and end."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from stand.reflow.bars import CLEAR, Bar, InForce, courtesy, printed_header, tail
from stand.reflow.score import Score
from stand.reflow.signs import Signs
from stand.reflow.source import EDGE

# The cost of a line break, on the scale where a line stretched by 40% costs 100.
IN_SYSTEM = 4.0
THROUGH_SLUR = 6.0
THROUGH_WORDS = 50.0
AT_SECTION = -12.0
AT_JUMP = -40.0
NO_HEADER = 2500.0


@dataclass
class Start:
    """How a link begins: some signs of our setting, then its system from `x` on."""

    x: float
    signs: Signs = field(default_factory=Signs)


@dataclass
class End:
    """How a link ends: its system up to `x`, then some signs."""

    x: float
    signs: Signs = field(default_factory=Signs)


@dataclass(eq=False)
class Link:
    """One step of the order, or a part of one."""

    step: int
    bar: Bar
    staves: tuple[int, ...]
    opens: Start  # as the first of a line
    joins: Start  # after the link before
    closes: End  # as the last of a line
    goes_on: float  # where it ends when another follows
    span: tuple[float, float]  # the marks anchored here are its own
    cost: float = 0.0  # of a break before it
    forced: bool = False
    forbidden: bool = False
    label: str = ""
    visit: int = 1
    part: tuple[float, float] = (0.0, 1.0)
    unrolled: bool = False


def chain(score: Score, order: Sequence[int], staves: tuple[int, ...] | None) -> list[Link]:
    links: list[Link] = []
    visits: Counter[int] = Counter()
    unrolled = len(set(order)) < len(order)
    for step, index in enumerate(order):
        bar = score.bars[index]
        visits[index] += 1
        shown = score.shown(bar.source, staves)
        span = (-1e9 if bar.first else bar.measure.left, 1e9 if bar.last else bar.measure.right)
        link = Link(
            step, bar, shown, _opening(score, bar, shown), Start(bar.start), End(bar.end), bar.end, span
        )
        link.visit, link.unrolled = visits[index], unrolled
        if not links:
            link.forced = True
            _state_metre(score, link, None)
        else:
            _join(score, links[-1], link)
            if link.visit > 1 and (index <= order[step - 1] or links[-1].visit == 1):
                link.label = f"{ordinal(link.visit)} time"
        links.append(link)
    if links and links[-1].bar is score.bars[-1]:
        links[-1].closes = End(tail(score.bars[-1]))
    return links


def ordinal(number: int) -> str:
    ending = "th" if 10 < number % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{ending}"


def _opening(score: Score, bar: Bar, staves: tuple[int, ...]) -> Start:
    if bar.first:
        return Start(EDGE)
    # The header takes the place of a clef or key printed at the measure's start, unless a metre is among them.
    replaced = [s for s in bar.leading if s.kind != "metre" and s.right > s.left]
    metres = [s.left for s in bar.leading if s.kind == "metre"]
    x = bar.strokes if bar.measure.repeat_start else bar.start
    if replaced and not bar.doubtful:
        end = bar.source.snap(max(sign.right for sign in replaced))
        clear = all(left > end - 0.7 for left in metres) and end < bar.end - 1
        x = end if clear else x
    return Start(x, score.signs.header(bar, bar.opening, staves, None))


def _state_metre(score: Score, link: Link, before: InForce | None) -> None:
    """Add the metre to a line's header where it changes and is not printed."""
    bar = link.bar
    metre = bar.opening.metre
    if metre is None or (before and before.metre in (None, metre)) or _prints_metre(bar):
        return
    if before is None and (bar.index == 0 or bar.measure.movement is not None):
        return  # a piece that prints no metre has none
    if not bar.first:
        link.opens = Start(link.opens.x, score.signs.header(bar, bar.opening, link.staves, metre))
    elif bar.source.system.header and not bar.doubtful:
        link.opens = Start(bar.start, score.signs.header(bar, printed_header(bar), link.staves, metre))


def _prints_metre(bar: Bar) -> bool:
    header = bar.source.system.header
    in_header = bar.first and header is not None and header.end > header.key_end + 1
    return in_header or any(sign.kind == "metre" for sign in bar.leading)


def _join(score: Score, before: Link, link: Link) -> None:
    old, bar = before.bar, link.bar
    follows = bar.index == old.index + 1
    link.forced = _starts_line(before, link) or old.measure.line_break == "force"
    link.forbidden = old.measure.line_break == "forbid" and not link.forced
    if old.measure.bar_line != "single" or old.measure.repeat_end or bar.measure.repeat_start:
        link.cost += AT_SECTION
    if not bar.first and bar.doubtful & set(link.staves):
        link.cost += NO_HEADER
    if follows and not bar.first:
        _join_in_system(before, link)
        return

    shown, announced = old.closing, courtesy(old) if follows else []
    if follows or not (courtesy(old) or old.measure.bar_line != "single" or old.measure.repeat_end):
        # A courtesy signature is the change itself once the header after it has gone.
        before.goes_on, before.closes = tail(old), End(tail(old))
        shown = shown.after(announced)
    if not follows:
        link.cost += AT_JUMP if bar.index <= old.index else 0
        _state_metre(score, link, shown)
    if (
        len(shown.clefs) != len(bar.opening.clefs)
        or before.staves != link.staves
        or (bar.measure.movement is not None and follows)
    ):
        return
    x, shown = _past_header(bar, shown, follows=follows, announced=any(s.metre for s in announced))
    signs = score.signs.changes(bar, shown.after(bar.leading), bar.opening, link.staves)
    if (
        bar.first
        and bar.measure.repeat_start
        and x == bar.start
        and not signs.width
        and before.goes_on == old.end
    ):
        x = (bar.source.next_symbol(x, 2.0) or x + CLEAR) - CLEAR  # close up to the bar line before
    link.joins = Start(x, signs)
    if not follows:
        before.closes = End(before.closes.x, score.signs.changes(bar, old.closing, bar.opening, link.staves))


def _past_header(bar: Bar, shown: InForce, *, follows: bool, announced: bool) -> tuple[float, InForce]:
    """Return where a measure starts in mid-line, and what the reader then takes to hold."""
    header = bar.source.system.header
    if not bar.first or header is None or header.end <= header.key_end + 1:
        return bar.start, shown
    known = shown.metre is not None and shown.metre == bar.opening.metre
    if announced or (known and not follows):
        return bar.start, shown
    return min(bar.start, bar.source.snap(header.key_end)), replace(shown, metre=bar.opening.metre)


def _join_in_system(before: Link, link: Link) -> None:
    old, bar, source = before.bar, link.bar, link.bar.source
    x = old.measure.right
    link.cost += IN_SYSTEM + THROUGH_SLUR * source.crossed(x, link.staves)
    if len(source.areas):
        inside = min(float((source.areas[:, 2] - x).clip(max=x - source.areas[:, 0]).max()), 8)
        link.cost += THROUGH_WORDS * max(0.0, inside - 0.8) / 2
    if any(sign.right > sign.left for sign in bar.leading) and link.opens.x >= bar.start:
        # The printed change stays at the end of the line, as a courtesy.
        before.closes = End(min(bar.end, source.snap(max(sign.right for sign in bar.leading) + 0.3)))
    elif bar.measure.repeat_start and not old.measure.repeat_end and old.measure.bar_line_width > 0.5:
        before.closes = End(bar.strokes + CLEAR + 0.18)  # the edge of the heavy stroke makes a plain bar line


def _starts_line(before: Link, link: Link) -> bool:
    bar, source = link.bar, link.bar.source
    follows = bar.index == before.bar.index + 1
    if bar.measure.movement is not None and link.visit == 1:
        return True
    if bar.first:
        if link.visit == 1 and source.indented and (source.phrases.names or source.phrases.heading):
            return True
        if bar.doubtful or source.system.header is None:  # its own header is the only one to trust
            return True
    if not follows and (bar.doubtful or before.bar.doubtful):
        return True
    if before.bar.source is source:
        return False
    old, new = before.bar.source.system.staves, source.system.staves
    if len(old) != len(new) or any(
        len(one.lines) != len(two.lines) or abs(one.space - two.space) > 0.1
        for one, two in zip(old, new, strict=True)
    ):
        return True
    # In a full score, other clefs on as many staves mean other instruments.
    return len(new) > 4 and sum(before.bar.closing.differs(bar.opening, k) for k in range(len(new))) > 1
