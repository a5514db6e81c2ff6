"""A prepared score, with all that reflow can work out before it knows the screen."""

from collections import Counter
from functools import cached_property, lru_cache
from itertools import pairwise
from pathlib import Path

from engine.layout import Layout, Page
from engine.strips import Pictures, read_pictures, read_strips, strips_name
from stand.reflow.material.classify_marks import sort_marks
from stand.reflow.material.page_numbers import drop_recurring
from stand.reflow.material.sign_catalogue import SignCase
from stand.reflow.material.source_measure import Bar, bars_of, doubt_missed_changes
from stand.reflow.material.source_system import Source

INDENT = 3.5  # spaces
KEPT_PICTURES = 24  # strips held decoded, of about 1.5 MB each


class Score:
    """Keep one for as long as its layout stays the same. Threads may share it."""

    def __init__(self, folder: Path, layout: Layout) -> None:
        self.folder = folder
        self.layout = layout
        self.strips = [read_strips(folder, page, k) for k, page in enumerate(layout.pages)]
        self.sources: list[Source] = []
        self.bars: list[Bar] = []
        for index, page in enumerate(layout.pages):
            self._add_page(index, page)
        systems = []
        for source in self.sources:
            if bars := bars_of(source, len(self.bars)):
                self.bars += bars
                systems.append(bars)
        for system, following in pairwise(systems):
            doubt_missed_changes(system, following[0])
        for source, after in pairwise(self.sources):
            if source.phrases.names and not after.phrases.names and source.strip.staves == after.strip.staves:
                source.plain = after
        self._drop_furniture()
        counts = Counter(len(source.system.staves) for source in self.sources)
        self.staff_count = max(counts, key=lambda count: (counts[count], count), default=0)

    @cached_property
    def signs(self) -> SignCase:
        return SignCase(self.bars)

    def pictures(self, source: Source) -> Pictures:
        return _pictures(self.folder, source.name, source.place, hash(source.strip.column_bytes))

    def shown(self, source: Source, staves: tuple[int, ...] | None) -> tuple[int, ...]:
        """Return the staves to show. In an unusual system nobody knows which is which, so all show."""
        count = len(source.system.staves)
        chosen = tuple(k for k in range(count) if staves is not None and k in staves)
        return chosen if chosen and count == self.staff_count else tuple(range(count))

    def _add_page(self, index: int, page: Page) -> None:
        name = strips_name(page, index)
        for place, (system, strip) in enumerate(zip(page.systems, self.strips[index].strips, strict=True)):
            space = (system.box[2] - system.box[0]) / system.length
            others = [s for s in page.systems[max(0, place - 1) : place + 2] if s is not system]
            indented = bool(others) and all(system.box[0] > s.box[0] + INDENT * space for s in others)
            titled = bool(system.measures) and system.measures[0].movement is not None
            phrases = sort_marks(
                strip,
                system,
                opens=titled or indented or not self.sources,
                first=all(s.box[3] > system.box[1] or _beside(s.box, system.box) for s in page.systems),
                last=all(s.box[1] < system.box[3] or _beside(s.box, system.box) for s in page.systems),
            )
            self.sources.append(
                Source(len(self.sources), index, place, name, system, strip, phrases, indented)
            )

    def _drop_furniture(self) -> None:
        heads = [
            s.phrases
            for s in self.sources[1:]
            if s.place == 0 and not s.indented and all(m.movement is None for m in s.system.measures[:1])
        ]
        feet = [s.phrases for s in self.sources if s.place == len(self.layout.pages[s.page].systems) - 1]
        drop_recurring([(phrases.heading, phrases.furniture) for phrases in heads])
        drop_recurring([(phrases.footer, phrases.furniture) for phrases in feet])


def _beside(one: tuple[float, ...], other: tuple[float, ...]) -> bool:
    return one[2] < other[0] or other[2] < one[0]


@lru_cache(KEPT_PICTURES)
def _pictures(folder: Path, name: str, place: int, _content: int) -> Pictures:
    """One cache for all scores, so that memory does not grow with how many are open."""
    return read_pictures(folder, name, place)
