"""A prepared score, with all that reflow can work out before it knows the screen."""

from collections import Counter
from functools import cached_property
from itertools import accumulate, pairwise
from pathlib import Path

from engine.layout import Box, Layout, Page
from engine.strips import Pictures, read_pictures, read_strips, strips_name
from stand.reflow.material.classify_marks import classify_marks
from stand.reflow.material.page_margins import clear_margins
from stand.reflow.material.page_numbers import omit_recurring
from stand.reflow.material.sign_catalogue import SignCatalogue
from stand.reflow.material.source_block import SourceBlock
from stand.reflow.material.source_measure import (
    SourceMeasure,
    doubt_missed_changes,
    doubt_unread_opening,
    source_measures,
)
from stand.reflow.material.source_system import SourceSystem

MIN_INDENT = 3.5  # staff spaces by which a system starts right of its neighbours, to count as indented


class Score:
    """The material of a whole score. Keep one while its layout stays the same. Threads may share it."""

    def __init__(self, folder: Path, layout: Layout) -> None:
        self.folder = folder
        self.layout = layout
        self.strips = [read_strips(folder, page, k) for k, page in enumerate(layout.pages)]
        self.sources: list[SourceSystem] = []
        self.blocks: dict[int, list[SourceBlock]] = {}  # by the index of the system after them
        self.bars: list[SourceMeasure] = []
        for index, page in enumerate(layout.pages):
            self._add_page(index, page)
        systems = []
        for source in self.sources:
            if bars := source_measures(source, len(self.bars)):
                self.bars += bars
                systems.append(bars)
        doubt_unread_opening(systems)
        for system, following in pairwise(systems):
            doubt_missed_changes(system, following[0])
        for source, after in pairwise(self.sources):
            if source.marks.names and not after.marks.names and source.strip.staves == after.strip.staves:
                source.clean_brace = after
        counts_by_page = Counter(bar.source.page for bar in self.bars)
        self.first_bars = [0, *accumulate(counts_by_page[k] for k in range(len(layout.pages)))]  # by page
        clear_margins(self.sources)
        self._omit_recurring_text()
        counts = Counter(len(source.system.staves) for source in self.sources)
        self.staff_count = max(counts, key=lambda count: (counts[count], count), default=0)

    @cached_property
    def signs(self) -> SignCatalogue:
        return SignCatalogue(self.bars)

    def pictures(self, source: SourceSystem) -> Pictures:
        return read_pictures(self.folder, source.strips_name, source.index_on_page)

    def blocks_before(self, bar: SourceMeasure) -> list[SourceBlock]:
        """Return the blocks that are printed between a measure and the one before it."""
        first = self.bars[bar.index - 1].source.index + 1 if bar.index else 0
        return [block for k in range(first, bar.source.index + 1) for block in self.blocks.get(k, ())]

    def shown(self, source: SourceSystem, staves: tuple[int, ...] | None) -> tuple[int, ...]:
        """Return the staves to show. In an unusual system nobody knows which is which, so all show."""
        count = len(source.system.staves)
        chosen = tuple(k for k in range(count) if staves is not None and k in staves)
        return chosen if chosen and count == self.staff_count else tuple(range(count))

    def _add_page(self, index: int, page: Page) -> None:
        name = strips_name(page, index)
        for k, block in enumerate(self.strips[index].blocks):
            following = len(self.sources) + block.before
            source_block = SourceBlock(index, k, name, block, block.before == len(page.systems))
            self.blocks.setdefault(following, []).append(source_block)
        for k, (system, strip) in enumerate(zip(page.systems, self.strips[index].strips, strict=True)):
            box = system.box
            space = (box[2] - box[0]) / system.length
            neighbours = [s for s in page.systems[max(0, k - 1) : k + 2] if s is not system]
            indented = bool(neighbours) and all(box[0] > s.box[0] + MIN_INDENT * space for s in neighbours)
            titled = bool(system.measures) and system.measures[0].movement is not None
            last_on_page = all(s.box[1] < box[3] or _side_by_side(s.box, box) for s in page.systems)
            marks = classify_marks(
                strip,
                system,
                opens_piece=titled or indented or not self.sources,
                first_on_page=all(s.box[3] > box[1] or _side_by_side(s.box, box) for s in page.systems),
                last_on_page=last_on_page,
            )
            self.sources.append(
                SourceSystem(len(self.sources), index, k, name, system, strip, marks, indented, last_on_page)
            )

    def _omit_recurring_text(self) -> None:
        tops = [
            s.marks
            for s in self.sources[1:]
            if s.index_on_page == 0
            and not s.indented
            and all(m.movement is None for m in s.system.measures[:1])
        ]
        bottoms = [
            s.marks for s in self.sources if s.index_on_page == len(self.layout.pages[s.page].systems) - 1
        ]
        omit_recurring([(marks.heading, marks.omitted) for marks in tops])
        omit_recurring([(marks.footer, marks.omitted) for marks in bottoms])


def _side_by_side(one: Box, other: Box) -> bool:
    return one[2] < other[0] or other[2] < one[0]
