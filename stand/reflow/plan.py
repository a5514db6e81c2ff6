"""Lay a score out for a screen. No picture is opened."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from msgspec.structs import replace

from stand.reflow.breaks.choose import Ruler, best_breaks, counted_breaks, cut_wide, source_breaks
from stand.reflow.breaks.line_item import Link
from stand.reflow.breaks.sequence import chain
from stand.reflow.material.source_system import Source
from stand.reflow.model import STAFF_SIZES, Line, Plan, Screen, Settings, SettingsError
from stand.reflow.score import Score
from stand.reflow.setting.margin import SIGN_REACH, Frame
from stand.reflow.setting.music_line import PADDING, compose
from stand.reflow.setting.text_lines import photo_line, text_lines

MARGIN = 0.018  # of the width, at each side
USUAL = 85  # the percentile of lines that a size is chosen to fit; the rest are shrunk
WIDEST_GAP = 5.0  # spaces added between lines, at most, to fill a screen


def plan_score(score: Score, settings: Settings, order: Sequence[int] | None = None) -> Plan:
    """Plan the measures of `order`, or all of them as written."""
    order = range(len(score.bars)) if order is None else order
    if any(not 0 <= index < len(score.bars) for index in order):
        raise SettingsError(f"The order of play names a measure that this score of {len(score.bars)} lacks.")
    if settings.staves and score.staff_count and min(settings.staves) >= score.staff_count:
        raise SettingsError(f"None of the chosen staves exists: this score has {score.staff_count}.")
    links = chain(score, order, settings.staves)
    frame = _frame(settings, links)
    lines = list(
        _lines(score, settings, frame, links) if links else _between(score, frame, settings, None, None)
    )
    return Plan(settings, 4 * frame.space, score.staff_count, lines, _screens(lines, settings, frame))


def _frame(settings: Settings, links: list[Link]) -> Frame:
    shown = {link.bar.source: link.staves for link in links}
    tallest = settings.height // max(settings.least_lines, settings.lines_per_screen or 1)
    counted = settings.measures_per_line or settings.lines_per_screen
    space = (STAFF_SIZES[1] if counted else settings.staff_size) / 4
    brace = 0.0
    if shown:
        space = min(space, tallest / float(np.percentile([_height(*item) for item in shown.items()], USUAL)))
        brace = float(
            np.percentile([-s.strip.brace[0] * (len(k) == s.strip.staves) for s, k in shown.items()], 90)
        )
    return Frame(settings.width, tallest, round(MARGIN * settings.width), space, brace, settings.labels)


def _height(source: Source, staves: tuple[int, ...]) -> float:
    """Estimate the height of a line from one system."""
    printed = source.system.staves
    high, low = source.reach(0, source.system.length).tolist()
    for phrase in source.phrases.music:
        k = phrase.staff
        high[k], low[k] = min(high[k], phrase.area[1]), max(low[k], phrase.area[3])
    height = 2 * PADDING
    for k in staves:
        top, bottom = printed[k].top, printed[k].bottom
        height += bottom - top + (0 if k - 1 in staves else max(SIGN_REACH, top - high[k]))
        height += printed[k + 1].top - bottom if k + 1 in staves else max(SIGN_REACH, low[k] - bottom)
    return height


def _lines(score: Score, settings: Settings, frame: Frame, links: list[Link]) -> Iterator[Line]:
    ruler = Ruler(links, frame.indent)
    if settings.measures_per_line or settings.source_breaks:
        count = settings.measures_per_line
        breaks = counted_breaks(links, count) if count else source_breaks(links)
        for _ in range(2):  # the room for names depends on the size
            widths = [ruler.least(*line) for line in pairwise(breaks)]
            frame.space *= min(1.0, frame.room / float(np.percentile(widths, USUAL)))
            ruler = Ruler(links, frame.indent)
    else:
        if len(parts := cut_wide(score, links, ruler, frame.room)) > len(links):
            links, ruler = parts, Ruler(parts, frame.indent)
        breaks = best_breaks(links, ruler, frame.room)

    for first, stop in pairwise(breaks):
        own = [link for link in links[first:stop] if link.visit == 1]
        for link in own:
            source = link.bar.source
            if link.bar.first and link.part[0] == 0:
                if link.step or not link.bar.index:
                    before = score.bars[link.bar.index - 1].source if link.bar.index else None
                    yield from _between(score, frame, settings, before, source)
                for line in text_lines(score, frame, source, source.phrases.heading):
                    yield replace(line, heads=True)
        last = stop == len(links) or links[stop].forced
        yield compose(score, frame, links[first:stop], ruler.measure(first, stop), last=last)
        for link in own:
            if link.bar.last and link.part[1] == 1:
                yield from text_lines(score, frame, link.bar.source, link.bar.source.phrases.footer)
    if any(link.bar is score.bars[-1] for link in links):
        yield from _between(score, frame, settings, score.bars[-1].source, None)


def _between(
    score: Score, frame: Frame, settings: Settings, before: Source | None, after: Source | None
) -> Iterator[Line]:
    """Show whole what lies between two systems: pages with no music, and staves with no measures."""
    skipped = score.sources[before.index + 1 if before else 0 : after.index if after else None]
    for page in range(before.page if before else 0, after.page + 1 if after else len(score.strips)):
        strips = score.strips[page]
        if not strips.strips and strips.ink:
            yield photo_line(score, frame, page, strips.ink, settings.height - 2 * _edge(settings))
        for source in skipped:
            if source.page == page and not source.system.measures:
                yield photo_line(score, frame, page, source.strip.box, frame.tallest)


def _edge(settings: Settings) -> int:
    return round(0.012 * settings.height)


def _screens(lines: list[Line], settings: Settings, frame: Frame) -> list[Screen]:
    groups: list[list[int]] = []
    for k, line in enumerate(lines):
        if not groups or not _fits([lines[n] for n in groups[-1]] + [line], settings):
            moved: list[int] = []
            # A title goes over to the screen where its music starts.
            while groups and len(groups[-1]) > 1 and lines[groups[-1][-1]].heads:
                if not _fits([lines[n] for n in (groups[-1][-1], *moved, k)], settings):
                    break
                moved.insert(0, groups[-1].pop())
            groups.append(moved)
        groups[-1].append(k)
    screens = []
    for group in groups:
        heights = [lines[k].height for k in group]
        spare = settings.height - sum(heights)
        edge = min(_edge(settings), spare // 2)
        gap = min((spare - 2 * edge) / len(group), (2.0 if group is groups[-1] else WIDEST_GAP) * frame.space)
        screens.append(
            Screen(group, [int(edge + gap * (n + 0.5) + sum(heights[:n])) for n in range(len(group))])
        )
    return screens


def _fits(lines: list[Line], settings: Settings) -> bool:
    music = sum(line.kind == "music" for line in lines)
    return sum(line.height for line in lines) <= settings.height and music <= (
        settings.lines_per_screen or music
    )
