"""Decide where titles, footers, blocks and pages without music go in an order of play, and set them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from msgspec.structs import replace

from engine.layout import Box
from stand.reflow.breaks.line_item import LineItem
from stand.reflow.material.source_block import SourceBlock
from stand.reflow.material.source_measure import SourceMeasure
from stand.reflow.material.source_system import SourceSystem
from stand.reflow.model import Line
from stand.reflow.score import Score
from stand.reflow.setting.block_lines import block_lines
from stand.reflow.setting.line_format import LineFormat
from stand.reflow.setting.text_lines import page_line, text_lines


@dataclass
class SystemText:
    """The heading of a system, or its footer."""

    source: int
    heads: bool


@dataclass
class PagePart:
    """A page with no music, or a staff with no measures."""

    page: int
    area: Box
    is_whole: bool


Matter = SystemText | SourceBlock | PagePart


class OtherMatter:
    """What is shown around the steps of an order of play, whatever the screen.

    What is printed at the foot of a page waits for the end of the piece, so that it never interrupts one.
    """

    def __init__(self, score: Score, items: list[LineItem]) -> None:
        self.before: dict[int, list[Matter]] = {}  # by step: shown before its line
        self.after: dict[int, list[Matter]] = {}  # by step: these wait until the repeats before them are over
        after_piece: list[Matter] = []
        for previous, item in zip([None, *(item.bar for item in items)], items, strict=False):
            bar, source = item.bar, item.bar.source
            if bar.first and (found := _before_system(score, item, previous, after_piece)):
                self.before[item.step] = found
            if bar.last and item.visit == 1 and source.marks.footer:
                blocks = score.blocks.get(source.index + 1, ())
                at_foot = source.last_on_page and all(b.is_footer or b.page != source.page for b in blocks)
                waiting = after_piece if at_foot else self.after.setdefault(item.step, [])
                waiting.append(SystemText(source.index, heads=False))
        bars = score.bars
        reaches_end = not bars or any(item.bar is bars[-1] for item in items)
        rest = _between(score, bars[-1].source if bars else None, None, after_piece) if reaches_end else []
        # Music that was not read comes first, as it may be the end of the piece.
        self.at_end: list[Matter] = [
            *(matter for matter in rest if not isinstance(matter, PagePart)),
            *after_piece,
            *(matter for matter in rest if isinstance(matter, PagePart)),
        ]


def matter_lines(
    score: Score, line_format: LineFormat, page_height: int, matter: Iterable[Matter]
) -> Iterator[Line]:
    for one in matter:
        match one:
            case SystemText():
                source = score.sources[one.source]
                groups = source.marks.heading if one.heads else source.marks.footer
                for line in text_lines(score, line_format, source, groups):
                    yield replace(line, heads=one.heads)
            case SourceBlock():
                yield from block_lines(score, line_format, one)
            case PagePart():
                height = page_height if one.is_whole else line_format.max_height
                yield page_line(score, line_format, one.page, one.area, height)


def _before_system(
    score: Score, item: LineItem, played_before: SourceMeasure | None, after_piece: list[Matter]
) -> list[Matter]:
    bar, source = item.bar, item.bar.source
    before = score.bars[bar.index - 1] if bar.index else None
    if item.visit > 1:
        return [block for block in score.blocks_before(bar) if block.block.music and played_before is before]
    found: list[Matter] = []
    if item.step or not before:
        found = _between(score, before.source if before else None, source, after_piece)
    if bar.measure.movement is not None:
        found = [*after_piece, *found]
        after_piece.clear()
    return [*found, SystemText(source.index, heads=True)] if source.marks.heading else found


def _between(
    score: Score, before: SourceSystem | None, after: SourceSystem | None, footers: list[Matter]
) -> list[Matter]:
    """Return what lies between two systems: blocks, pages with no music, and staves with no measures.

    Blocks that are footers are added to `footers` instead.
    """
    found: list[Matter] = []
    first, stop = before.index + 1 if before else 0, after.index if after else len(score.sources)
    for page in range(before.page if before else 0, after.page + 1 if after else len(score.strips)):
        strips = score.strips[page]
        if not strips.strips and strips.ink:
            found.append(PagePart(page, strips.ink, is_whole=True))
        for index in range(first, stop + 1):
            for block in score.blocks.get(index, ()):
                if block.page == page:
                    (footers if block.is_footer else found).append(block)
            if index < stop and (source := score.sources[index]).page == page:
                found.append(PagePart(page, source.strip.box, is_whole=False))
    return found
