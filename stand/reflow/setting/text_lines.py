"""Lines with no measures: titles, footnotes, and pages shown whole."""

import math
from collections.abc import Iterator

from engine.layout import Box
from stand.reflow.material.mark_groups import Phrase, joined
from stand.reflow.material.source_system import Source
from stand.reflow.model import Line
from stand.reflow.recipe import Patch, Photo, Stamp
from stand.reflow.score import Score
from stand.reflow.setting.margin import Frame
from stand.reflow.setting.music_line import make_line

LEADING = 0.9  # spaces between rows
COLUMN_GAP = 3.0  # spaces; words further apart are placed apart
SMALLEST = 0.65  # a row of words is wrapped, sooner than shrunk below this

Row = list[tuple[Phrase, Box]]  # each phrase with its place in spaces, from the margin and the row's top


def text_lines(score: Score, frame: Frame, source: Source, phrases: list[Phrase]) -> Iterator[Line]:
    """Set a heading or footer, keeping what is centred centred and what is at the right at the right."""
    room, space = frame.room, frame.space
    tallest = max(1.0, frame.tallest / space - LEADING)
    recipe: list[Patch] = []
    y = LEADING / 2
    for band in _clusters(phrases, 1, 0.0):
        for row in _set_band(source, band, room, tallest):
            height = max(box[3] for _, box in row)
            if recipe and y + height > tallest + LEADING / 2:
                yield _line(score, frame, source, recipe, y)
                recipe, y = [], LEADING / 2
            for phrase, (left, top, right, bottom) in row:
                box = (
                    frame.margin + left * space,
                    (y + top) * space,
                    frame.margin + right * space,
                    (y + bottom) * space,
                )
                recipe.append(Stamp(source.index, phrase.marks, phrase.area, box))
            y += height + LEADING
    if recipe:
        yield _line(score, frame, source, recipe, y)


def photo_line(score: Score, frame: Frame, page: int, area: Box, tallest: int) -> Line:
    """Show part of a page as large as the screen allows."""
    width, height = area[2] - area[0], area[3] - area[1]
    # A lone word on a page is not blown up to fill the screen.
    size = min(
        (frame.width - 2 * frame.margin) / max(width, score.layout.pages[page].width / 2), tallest / height
    )
    left = (frame.width - width * size) / 2
    photo = Photo(page, area, (left, 0, left + width * size, height * size))
    return make_line(
        score, "page", (frame.width, min(tallest, math.ceil(height * size))), frame.space, page, [photo]
    )


def _line(score: Score, frame: Frame, source: Source, recipe: list[Patch], y: float) -> Line:
    height = min(frame.tallest, math.ceil((y - LEADING / 2) * frame.space))
    return make_line(score, "text", (frame.width, height), frame.space, source.page, recipe)


def _clusters(phrases: list[Phrase], axis: int, gap: float) -> list[list[Phrase]]:
    """Group phrases that no white band wider than `gap` parts, along x (0) or y (1)."""
    groups: list[list[Phrase]] = []
    reach = -math.inf
    for phrase in sorted(phrases, key=lambda phrase: phrase.area[axis]):
        if phrase.area[axis] > reach + gap:
            groups.append([])
        groups[-1].append(phrase)
        reach = max(reach, phrase.area[axis + 2])
    return groups


def _set_band(source: Source, band: list[Phrase], room: float, tallest: float) -> list[Row]:
    blocks = [joined(group) for group in _clusters(band, 0, COLUMN_GAP)]
    whole = joined(blocks)
    gaps = COLUMN_GAP * (len(blocks) - 1)
    size = min(1.0, room / (sum(block.width for block in blocks) + gaps), tallest / whole.height)
    if size < SMALLEST and whole.height < min(4.0, tallest):
        words = [Phrase([m], source.strip.marks[m].area, 0) for m in whole.marks]
        return _wrap([joined(group) for group in _clusters(words, 0, 0.0)], whole.area[1], room)
    centred = [block for block in blocks if abs(block.centre - source.system.length / 2) < 5]
    if len(blocks) > 1 and len(centred) == 1:
        sides = [block for block in blocks if block not in centred]
        # What would push a title off its centre gets a row of its own.
        if centred[0].width + 2 * (max(block.width for block in sides) + COLUMN_GAP) > room:
            return _set_band(source, sides, room, tallest) + _set_band(source, centred, room, tallest)
    first, last = min(0.0, whole.area[0]), max(source.system.length, whole.area[2])
    row: Row = []
    earliest, needed = 0.0, (sum(block.width for block in blocks) + gaps) * size
    for block in blocks:
        width = block.width * size
        share = (block.area[0] - first) / max(0.1, last - first - block.width)
        left = max(earliest, min((0.5 if abs(share - 0.5) < 0.07 else share) * (room - width), room - needed))
        top = (block.area[1] - whole.area[1]) * size
        row.append((block, (left, top, left + width, top + block.height * size)))
        earliest, needed = left + width + COLUMN_GAP * size, needed - width - COLUMN_GAP * size
    return [row]


def _wrap(words: list[Phrase], top: float, room: float) -> list[Row]:
    size = min(0.8, room / max(word.width for word in words))
    rows: list[Row] = [[]]
    x, before = 0.0, words[0].area[0]
    for word in words:
        x += min(COLUMN_GAP, word.area[0] - before) * size
        if x + word.width * size > room and rows[-1]:
            rows.append([])
            x = 0.0
        rows[-1].append(
            (word, (x, (word.area[1] - top) * size, x + word.width * size, (word.area[3] - top) * size))
        )
        x, before = x + word.width * size, word.area[2]
    return rows
