"""Turn an order of play into a chain of links, and price a line break at each joint."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from stand.reflow.breaks.line_ends import AFTER_BAR_LINE, bare, closing, opening, state_metre
from stand.reflow.breaks.line_item import End, Link, Start
from stand.reflow.material.source_measure import CLEAR, Bar, InForce, courtesy, printed_header, tail
from stand.reflow.score import Score

# The cost of a line break, on the scale where a line stretched by 40% costs 100.
IN_SYSTEM = 4.0
THROUGH_SLUR = 6.0
THROUGH_SYMBOL = 20.0
THROUGH_WORDS = 50.0
AT_SECTION = -25.0
STRANDED = 45.0  # a pick-up alone at the end of a line, or the rest of its bar alone at the start of one
AT_SPLIT_SLUR = -20.0  # its two halves were drawn for two lines, and do not meet well in one
AT_PRINTED_REPEAT = -60.0  # in mid-line it would stand beside a second bar line
AT_JUMP = -40.0
NO_HEADER = 2500.0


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
            step,
            bar,
            shown,
            opening(score, bar, shown),
            Start(bar.start),
            End(closing(score, bar)),
            bar.end,
            span,
        )
        link.visit, link.unrolled = visits[index], unrolled
        if not links:
            link.forced = True
            state_metre(score, link, None)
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


def _join(score: Score, before: Link, link: Link) -> None:
    old, bar = before.bar, link.bar
    follows = bar.index == old.index + 1
    link.forced = _starts_line(before, link) or old.measure.line_break == "force"
    link.forbidden = old.measure.line_break == "forbid" and not link.forced
    if old.measure.bar_line != "single" or old.measure.repeat_end or bar.measure.repeat_start:
        link.cost += AT_SECTION
    elif _is_short(old) != _is_short(bar):
        link.cost += STRANDED
    if not bar.first and bar.doubtful & set(link.staves):
        link.cost += NO_HEADER
    if follows and not bar.first:
        _join_in_system(before, link)
        return

    if follows and any(
        old.source.slurred(old.measure.right - 0.5, k) and bar.source.slurred(bar.start + 0.4, k)
        for k in link.staves
        if k in before.staves
    ):
        link.cost += AT_SPLIT_SLUR
    if follows and bar.measure.repeat_start:
        link.cost += AT_PRINTED_REPEAT * (3 if courtesy(old) else 1)
    shown, announced = old.closing, courtesy(old) if follows else []
    if follows or not (courtesy(old) or old.measure.bar_line != "single" or old.measure.repeat_end):
        # A courtesy signature is the change itself once the header after it has gone.
        before.goes_on, before.closes = tail(old), End(tail(old))
        shown = shown.after(announced)
    if not follows:
        before.goes_on = before.closes.x
        link.cost += AT_JUMP if bar.index <= old.index else 0
        state_metre(score, link, shown)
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
    elif bar.first:
        if x == bar.start:  # a bar line needs less room after it than a header
            x += max(0.0, bar.source.blank(x, 2.4) - 1.2)
        # In a tight edition the first note is tucked in under the clef, and now overhangs the cut.
        signs = signs.padded(AFTER_BAR_LINE + 0.7 * bar.source.cuts_symbol(x) - bare(bar, x))
    link.joins = Start(x, signs)
    if not follows:
        before.closes = End(before.closes.x, score.signs.changes(bar, old.closing, bar.opening, link.staves))


def _is_short(bar: Bar) -> bool:
    metre, length = bar.measure.metre, bar.measure.length
    return metre is not None and length is not None and length < 4 * metre[0] / metre[1] - 0.01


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
    link.cost += THROUGH_SYMBOL * source.touched(x, link.staves) * (old.measure.bar_line_width < 0.4)
    if len(source.areas):
        inside = min(float((source.areas[:, 2] - x).clip(max=x - source.areas[:, 0]).max()), 8)
        link.cost += THROUGH_WORDS * max(0.0, inside - 0.8) / 2
    link.cost += 2 * THROUGH_WORDS * any(area[0] + 0.8 < x < area[2] - 0.8 for area in source.phrases.welded)
    if any(sign.right > sign.left for sign in bar.leading) and link.opens.x >= bar.start:
        # The printed change stays at the end of the line, as a courtesy.
        before.closes = End(min(bar.end, source.snap(max(sign.right for sign in bar.leading) + 0.3)))


def _unannounced_key(last: Bar, first: Bar) -> bool:
    """Tell a header that brings a new key with no warning. It may be misread, so it stays as printed."""
    old, new = last.closing.after(courtesy(last)).keys, printed_header(first).keys
    return any(None not in pair and pair[0] != pair[1] for pair in zip(old, new, strict=False))


def _unread_tail(last: Bar) -> bool:
    """Tell ink after a system's last bar line that was not read: the next header might say it again."""
    return tail(last) > max([last.end, *(sign.right + 2.5 for sign in courtesy(last))])


def _starts_line(before: Link, link: Link) -> bool:
    bar, source = link.bar, link.bar.source
    follows = bar.index == before.bar.index + 1
    if bar.measure.movement is not None and link.visit == 1:
        return True
    if bar.first:
        if link.visit == 1 and source.indented and (source.phrases.names or source.phrases.heading):
            return True
        if follows and link.visit == 1 and (bar.measure.trio or (bar.measure.coda and source.indented)):
            return True
        if follows and (_unannounced_key(before.bar, bar) or _unread_tail(before.bar)):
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
