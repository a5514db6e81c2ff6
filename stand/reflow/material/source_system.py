"""A printed system: its strip, and the columns at which it may be cut or stretched."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from engine.arrays import Array
from engine.layout import System
from engine.strips import Strip
from engine.strips.lyric_rows import lyric_rows
from engine.strips.model import CELLS_PER_SPACE, EMPTY, LINES, RIGID
from stand.reflow.material.mark_groups import ABOVE_STAVES, MAX_FINGERING_SIZE, ClassifiedMarks
from stand.reflow.material.stretch_points import StretchPoints, for_shrinking, for_stretching

BRACE_END = 0.25  # staff spaces at a system's start that go with its brace
CHANT_LINES = 4
MAX_CHAMBER_STAVES = 4  # a system with more is a full score
MIN_CLEF_END = 1.5  # staff spaces from the system's start
MIN_METRE_WIDTH = 1  # staff spaces

# Which measure a mark belongs to.
EARLY_START = 2  # staff spaces by which words above the staff may start before the place they apply to
ON_BAR_LINE = 0.7  # staff spaces from a bar line, within which a mark is centred on it
ANCHOR_INSET = 0.5  # staff spaces from a bar line to an anchor that is moved to one side of it

# Where to cut.
SNAP_DISTANCE = 0.6  # staff spaces
SNAP_BIAS = 0.15  # staff spaces to the right
CUT_SYMBOL_COST = 10  # staff spaces that a cut would move to miss a symbol on one staff
AT_CUT = 0.06  # staff spaces before a cut at which a symbol is cut by it
CROSSING_DISTANCE = 0.6  # staff spaces on both sides of a cut at which ink shows a slur or beam across it
CROWDING_DISTANCE = 0.45  # staff spaces on both sides of a bar line at which symbols crowd it

# A bar line after the header. No note or rest is as narrow.
MAX_OPENING_LINE_GAP = 3  # staff spaces
MAX_OPENING_LINE_CELLS, CLEAR_CELLS = 3, 4  # its width, and the paper after it

# Words that follow each other in a row.
MAX_ROW_OVERLAP = 0.3  # staff spaces
MAX_ROW_GAP = 1.1  # staff spaces
MAX_LEAD_IN = 6  # staff spaces by which a verse number or a syllable may start before its measure


@dataclass
class FirstVerse:
    """Where the lyrics under a staff start."""

    top: float
    depth: float  # of its baseline under the staff


@dataclass(eq=False)
class SourceSystem:
    """One system of the source. All x and y are in its own system units."""

    index: int  # through the whole score
    page: int
    index_on_page: int
    strips_name: str  # of its page's strips
    system: System
    strip: Strip
    marks: ClassifiedMarks
    indented: bool
    last_on_page: bool
    # The next system, if its brace is like this one's but has no names against it.
    clean_brace: "SourceSystem | None" = None
    # The painter's cache: for each staff, a column of pixels with only its lines.
    empty_staff_columns: dict[int, Array] = field(default_factory=dict, init=False)
    _points_by_staves: dict[tuple[int, ...], tuple[StretchPoints, StretchPoints]] = field(
        default_factory=dict, init=False
    )

    @property
    def is_full_score(self) -> bool:
        return len(self.system.staves) > MAX_CHAMBER_STAVES

    @property
    def prints_clef(self) -> bool:
        """False where the line is known to open without one, as on a march card."""
        return self.system.header is None or self.system.header.clef_end > MIN_CLEF_END

    @property
    def prints_clef_or_key(self) -> bool:
        return self.system.header is None or self.system.header.key_end > MIN_CLEF_END or self.is_chant

    @property
    def is_chant(self) -> bool:
        """Four lines that are not tablature. Their clefs are not read, and neumes must not be spread."""
        tablature = any(clef == "TAB" for measure in self.system.measures[:1] for clef in measure.clefs)
        return len(self.system.staves[0].lines) == CHANT_LINES and not tablature

    @property
    def header_has_metre(self) -> bool:
        header = self.system.header
        return header is not None and header.end > header.key_end + MIN_METRE_WIDTH

    @cached_property
    def columns(self) -> Array:
        return self.strip.columns()

    @cached_property
    def outline(self) -> Array:
        return self.strip.outline()

    @cached_property
    def verses(self) -> list[list[tuple[float, Array]]]:
        """For each staff, the baseline of each verse under it, and its marks."""
        areas = np.array([mark.area for mark in self.strip.marks]).reshape(-1, 4)
        return [lyric_rows(areas, self.system, k) for k in range(len(self.system.staves))]

    @cached_property
    def sung_marks(self) -> set[int]:
        return {mark for rows in self.verses for _, row in rows for mark in row.tolist()}

    @cached_property
    def first_verses(self) -> list[FirstVerse | None]:
        return [
            FirstVerse(min(self.strip.marks[m].area[1] for m in rows[0][1]), rows[0][0] - staff.bottom)
            if rows
            else None
            for rows, staff in zip(self.verses, self.system.staves, strict=True)
        ]

    def lead_in(self, x: float, span: tuple[float, float]) -> float:
        """Return how far before `x` the words start that stand under a staff and belong to a span."""
        left, _, _, bottom = self.group_areas.T
        own = (self.group_anchors >= span[0]) & (self.group_anchors < span[1]) & (bottom > ABOVE_STAVES)
        return min(MAX_LEAD_IN, x - float(left[own].min(initial=x)))

    @cached_property
    def group_areas(self) -> Array:
        """The area of each group in `marks.music`."""
        return np.array([group.area for group in self.marks.music]).reshape(-1, 4)

    @cached_property
    def group_anchors(self) -> Array:
        """For each group in `marks.music`, the x that tells which measure it belongs to."""
        left, _, right, bottom = self.group_areas.T
        centres, above = (left + right) / 2, bottom < ABOVE_STAVES
        anchors = np.where(above, np.minimum(left + EARLY_START, centres), centres)
        for before, after in zip(self.system.measures, self.system.measures[1:], strict=False):
            on_line = np.abs(centres - before.right) < ON_BAR_LINE
            closes = before.bar_line != "single" and not (after.segno or after.coda or after.repeat_start)
            if before.bar_line != "single" and not (before.fine or before.jump or before.to_coda):
                # A new tempo is often set well ahead of its double bar.
                ahead = above & (anchors < before.right) & (centres > before.right)
                anchors[ahead] = before.right + ANCHOR_INSET
            looks_back = closes or before.fine or before.to_coda
            anchors[on_line] = before.right + (-ANCHOR_INSET if looks_back else ANCHOR_INSET)
        return np.asarray(anchors)

    @cached_property
    def non_music_marks(self) -> list[int]:
        """The marks that are never painted with the measures."""
        groups = (*self.marks.names, *self.marks.heading, *self.marks.footer, *self.marks.omitted)
        return [mark for group in groups for mark in group.marks]

    def cell(self, x: float) -> int:
        return min(max(0, round((x - self.strip.area[0]) * CELLS_PER_SPACE)), self.columns.shape[1] - 1)

    def snap(self, x: float, staff: int | None = None, within: float = SNAP_DISTANCE) -> float:
        """Return the place nearest to `x` where a cut passes through no symbol."""
        first, last = self.cell(x - within), self.cell(x + within)
        rows = (
            self.columns[:, first : last + 1]
            if staff is None
            else self.columns[staff, None, first : last + 1]
        )
        xs = self.strip.area[0] + (first + np.arange(rows.shape[1]) + 0.5) / CELLS_PER_SPACE
        return float(xs[((rows == RIGID).sum(0) * CUT_SYMBOL_COST + np.abs(xs - x - SNAP_BIAS)).argmin()])

    def next_symbol(self, x: float, within: float) -> float | None:
        """Return where the first symbol after `x` starts, if it is `within` so many spaces."""
        first = self.cell(x)
        rigid = (self.columns[:, first : self.cell(x + within)] == RIGID).any(0)
        return self.strip.area[0] + (first + int(rigid.argmax())) / CELLS_PER_SPACE if rigid.any() else None

    def blank_width(self, x: float, limit: float) -> float:
        """Return for how many spaces after `x`, up to `limit`, every staff is empty."""
        used = (self.columns[:, self.cell(x) : self.cell(x + limit)] != EMPTY).any(0)
        return int(used.argmax()) / CELLS_PER_SPACE if used.any() else limit

    def past_opening_line(self, x: float) -> float:
        """Return where a bar line ends that some editions print after the header at `x`; else `x`."""
        start = self.next_symbol(x, MAX_OPENING_LINE_GAP)
        if start is None:
            return x
        first = self.cell(start)
        rigid = self.columns[:, first : first + MAX_OPENING_LINE_CELLS + CLEAR_CELLS] == RIGID
        alone = rigid[:, :MAX_OPENING_LINE_CELLS].any(1).all() and not rigid[:, MAX_OPENING_LINE_CELLS:].any()
        return start + (MAX_OPENING_LINE_CELLS + 1) / CELLS_PER_SPACE if alone else x

    def cuts_symbol(self, x: float) -> bool:
        return bool((self.columns[:, self.cell(x - AT_CUT)] == RIGID).any())

    def count_crossings(self, x: float, staves: tuple[int, ...]) -> int:
        """Return on how many staves a slur or a beam continues past `x`."""
        before, after = self.cell(x - CROSSING_DISTANCE), self.cell(x + CROSSING_DISTANCE)
        return sum(self.columns[k, before] != EMPTY and self.columns[k, after] != EMPTY for k in staves)

    def has_slur(self, x: float, staff: int) -> bool:
        return bool(self.columns[staff, self.cell(x)] == LINES)

    def count_crowded(self, x: float, staves: tuple[int, ...]) -> int:
        """Return on how many staves symbols, such as a dynamic, crowd the bar line at `x` from both sides."""
        before, after = (
            self.columns[staves, self.cell(x + d)] == RIGID for d in (-CROWDING_DISTANCE, CROWDING_DISTANCE)
        )
        return int((before & after).sum())

    def shrink_points(self, staves: tuple[int, ...]) -> StretchPoints:
        return self._points(staves)[0]

    def stretch_points(self, staves: tuple[int, ...]) -> StretchPoints:
        return self._points(staves)[1]

    def _points(self, staves: tuple[int, ...]) -> tuple[StretchPoints, StretchPoints]:
        if staves not in self._points_by_staves:
            free = (self.columns[list(staves)] != RIGID).all(0)
            words = self.group_areas[[g.staff in staves and not g.clear_of_notes for g in self.marks.music]]
            # A lone word is placed by itself while the notes spread. A row of words keeps its spacing.
            left, top, right, bottom = words.T
            gaps = left - right[:, None]
            follows = (gaps > -MAX_ROW_OVERLAP) & (gaps < MAX_ROW_GAP)
            follows &= (top < bottom[:, None]) & (bottom > top[:, None])
            follows &= np.maximum(right - left, (right - left)[:, None]) > MAX_FINGERING_SIZE
            rows = [(left[k], right[n]) for k, n in np.argwhere(follows).tolist()]
            attached = [(area[0], area[2]) for area in self.marks.attached_words]
            start = self.strip.area[0]
            self._points_by_staves[staves] = (
                for_shrinking(free, start, self.system, [*zip(left, right, strict=True), *attached]),
                for_stretching(free, start, self.system, rows + attached),
            )
        return self._points_by_staves[staves]

    def ink_extent(self, left: float, right: float) -> Array:
        """Return the highest and lowest y of each staff's ink between two x, marks apart: (2, staves)."""
        first = max(0, int(left - self.strip.area[0]))
        part = self.outline[:, :, first : max(first + 1, int(right - self.strip.area[0]) + 1)]
        return np.array([part[0].min(1), part[1].max(1)])
