"""Lay a score out for a screen: choose the size, then run the `breaks` and `setting` stages.

No line crosses a forced break. So the sections between those are broken each by itself, and any line can be
set without the rest of the score.
"""

import threading
from bisect import bisect_right
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stand.reflow.breaks.choose import best_breaks, counted_breaks, source_breaks
from stand.reflow.breaks.line_item import LineItem
from stand.reflow.breaks.sequence import line_items
from stand.reflow.breaks.spent_signs import mark_spent_signs
from stand.reflow.breaks.wide_measures import cut_wide_measures
from stand.reflow.breaks.widths import LineWidths
from stand.reflow.model import STAFF_SIZES, Line, Plan, Settings, SettingsError
from stand.reflow.score import Score
from stand.reflow.setting.line_format import LineFormat
from stand.reflow.setting.margin import indent
from stand.reflow.setting.music_line import estimate_height, music_line
from stand.reflow.setting.other_matter import Matter, OtherMatter, matter_lines
from stand.reflow.setting.screens import fill_screens, vertical_margin

SPACES_PER_STAFF = 4
SIDE_MARGIN = 0.018  # share of the screen's width, at each side
FIT_PERCENTILE = 85  # of the lines that a size is chosen to fit; the rest are shrunk
BRACE_PERCENTILE = 90  # of the braces that fit in the room that every line keeps for one
MIN_SHARE_UNDER_TITLE = 0.85  # of the screen's height
SIZING_PASSES = 2  # as the room for names depends on the size


@dataclass
class Sections:
    """An order of play, parted at its forced breaks, with all else that does not depend on the screen."""

    items: Sequence[list[LineItem]]  # of each section
    first_steps: list[int]
    matter: OtherMatter
    usual_height: float  # of a line, in staff spaces; 0 if nothing is played
    brace_width: float


class LineIndex(NamedTuple):
    """Names a line of music, with whatever is shown before it. What ends the score is a section too."""

    section: int
    line: int


class _BrokenLine(NamedTuple):
    items: list[LineItem]
    size: tuple[float, float]  # its natural width and its white


def plan_score(
    score: Score,
    settings: Settings,
    order: Sequence[int] | None = None,
    *,
    unrolled: bool = False,
    labels: Mapping[int, str] | None = None,
) -> Plan:
    """Plan the measures of `order`, or all of them as written. No picture is opened.

    If the order is `unrolled`, as it is if it plays a measure twice, the signs that it obeys are faded.
    `labels` are words to put over some of its steps.
    """
    order = range(len(score.bars)) if order is None else order
    sections = sections_of(score, order, settings.staves, unrolled=unrolled, labels=labels)
    return LineSetter(score, sections, settings).plan()


def sections_of(
    score: Score,
    order: Sequence[int],
    staves: tuple[int, ...] | None,
    *,
    unrolled: bool,
    labels: Mapping[int, str] | None,
    line_ends: Collection[int] = (),
) -> Sections:
    """The arguments are as for `plan_score` and its settings. A line ends with each of the `line_ends`."""
    if any(not 0 <= index < len(score.bars) for index in order):
        raise SettingsError(f"The order of play names a bar that this score of {len(score.bars)} lacks.")
    if staves and score.staff_count and min(staves) >= score.staff_count:
        raise SettingsError(f"None of the chosen staves exists: this score has {score.staff_count}.")
    items = line_items(score, order, staves)
    for before, item in pairwise(items):
        if before.bar.index in line_ends:
            item.break_forced, item.break_forbidden = True, False
    if unrolled or len(set(order)) < len(order):
        mark_spent_signs(score, items)
    for step, label in (labels or {}).items():
        items[step].label = ", ".join(filter(None, (label, items[step].label)))
    height = brace = 0.0
    if shown := {item.bar.source: item.staves for item in items}:
        height = float(np.percentile([estimate_height(*each) for each in shown.items()], FIT_PERCENTILE))
        braces = [-s.strip.brace[0] * (len(own) == s.strip.staves) for s, own in shown.items()]
        brace = float(np.percentile(braces, BRACE_PERCENTILE))
    firsts = [item.step for item in items if item.break_forced]
    parted = [items[first:stop] for first, stop in pairwise([*firsts, len(items)])]
    return Sections(parted, firsts, OtherMatter(score, items), height, brace)


class LineSetter:
    """Sets any line of a score for one screen. It keeps the breaks and no lines. Threads may share it."""

    def __init__(self, score: Score, sections: Sections, settings: Settings) -> None:
        self._score, self._sections, self._settings = score, sections, settings
        self._format = _line_format(settings, sections)
        self._broken: dict[int, list[_BrokenLine]] = {}  # by section
        self._breaking = threading.Lock()
        self._end = LineIndex(len(sections.items), 0)
        if sections.items and (settings.measures_per_line or settings.source_breaks):
            self._fit_size()
        self.staff_size = SPACES_PER_STAFF * self._format.space

    @property
    def line_count(self) -> int:
        """How many lines of music have been broken so far."""
        return sum(map(len, list(self._broken.values())))

    def plan(self) -> Plan:
        lines = [line for index in self.forward() for line in self.lines(index)]
        screens = fill_screens(lines, self._settings, self._format.space)
        return Plan(self._settings, self.staff_size, self._score.staff_count, lines, screens)

    def index_of(self, step: int) -> LineIndex:
        """Return the line in which a step starts."""
        section = bisect_right(self._sections.first_steps, step) - 1
        ends = (line.items[-1].step for line in self._broken_lines(section))
        return LineIndex(section, sum(end < step for end in ends))

    def forward(self, first: LineIndex | None = None) -> Iterator[LineIndex]:
        """Yield an index, by default the first, and all that follow it."""
        start, line = first or (0, 0)
        for section in range(start, self._end.section):
            for k in range(line if section == start else 0, len(self._broken_lines(section))):
                yield LineIndex(section, k)
        yield self._end

    def backward(self, stop: LineIndex) -> Iterator[LineIndex]:
        """Yield the indices before one, the nearest first."""
        for section in range(stop.section, -1, -1):
            count = stop.line if section == stop.section else len(self._broken_lines(section))
            for k in reversed(range(count)):
                yield LineIndex(section, k)

    def lines(self, index: LineIndex) -> list[Line]:
        """Return a line of music, after the titles, footnotes and pages that are shown before it."""
        matter = self._sections.matter
        if index == self._end:
            return self._matter_lines([*self._waiting(index), *matter.at_end])
        section = self._broken_lines(index.section)
        items, size = section[index.line]
        own = [one for item in items if item.part[0] == 0 for one in matter.before.get(item.step, ())]
        before = self._matter_lines([*self._waiting(index), *own] if items[0].visit == 1 else own)
        # A full score is made a little smaller, sooner than leave its title alone on a screen.
        room = self._settings.height - sum(line.height for line in before if line.heads)
        fits = MIN_SHARE_UNDER_TITLE * self._settings.height < room < self._format.max_height
        own_format = replace(self._format, max_height=room) if fits else self._format
        return [
            *before,
            music_line(self._score, own_format, items, size, last=index.line == len(section) - 1),
        ]

    def _waiting(self, index: LineIndex) -> list[Matter]:
        """Return the footers that have waited for the repeats before a line to be over."""
        after, found = self._sections.matter.after, list[Matter]()
        for section, k in self.backward(index) if after else ():
            items = self._broken_lines(section)[k].items
            found[:0] = [one for item in items if item.part[1] == 1 for one in after.get(item.step, ())]
            if items[0].visit == 1:
                break
        return found

    def _matter_lines(self, matter: list[Matter]) -> list[Line]:
        page_height = self._settings.height - 2 * vertical_margin(self._settings)
        return list(matter_lines(self._score, self._format, page_height, matter))

    def _broken_lines(self, section: int) -> list[_BrokenLine]:
        if section not in self._broken:
            with self._breaking:
                if section not in self._broken:
                    items, widths, breaks = self._break(self._sections.items[section])
                    self._broken[section] = [
                        _BrokenLine(items[first:stop], widths.natural(first, stop))
                        for first, stop in pairwise(breaks)
                    ]
        return self._broken[section]

    def _break(self, items: list[LineItem]) -> tuple[list[LineItem], LineWidths, list[int]]:
        """Return a section's items, with wide measures cut up, their widths, and the breaks."""
        indent_of, room = partial(indent, self._format), self._format.room
        widths = LineWidths(items, indent_of)
        if count := self._settings.measures_per_line:
            return items, widths, counted_breaks(items, count)
        if self._settings.source_breaks:
            return items, widths, source_breaks(items)
        if len(parts := cut_wide_measures(self._score, items, widths, room)) > len(items):
            items, widths = parts, LineWidths(parts, indent_of)
        return items, widths, best_breaks(items, widths, room)

    def _fit_size(self) -> None:
        """Where the settings fix the breaks, reduce the size to fit them."""
        for _ in range(SIZING_PASSES):
            broken = map(self._break, self._sections.items)
            needed = [widths.minimum(*line) for _, widths, breaks in broken for line in pairwise(breaks)]
            self._format.space *= min(1.0, self._format.room / float(np.percentile(needed, FIT_PERCENTILE)))


def _line_format(settings: Settings, sections: Sections) -> LineFormat:
    max_height = settings.height // max(settings.least_lines, settings.lines_per_screen or 1)
    counted = settings.measures_per_line or settings.lines_per_screen
    space = (STAFF_SIZES[1] if counted else settings.staff_size) / SPACES_PER_STAFF
    if sections.items:
        space = min(space, max_height / sections.usual_height)
    margin = round(SIDE_MARGIN * settings.width)
    return LineFormat(settings.width, max_height, margin, space, sections.brace_width, settings.labels)
