"""Finds lines of print on a page: rows of letter-sized blots that do not touch the staves."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.layout import Box
from engine.words.off_staff_ink import Blots, union

# Heights and gaps in staff spaces.
SHORTEST, TALLEST = 0.6, 10.0
SPECK = 0.02  # square spaces
WORD_GAP = 1.25  # in letter heights


@dataclass
class Line:
    """A line of text, in page pixels."""

    box: Box
    size: float  # the height of its capitals
    text: str = ""
    confidence: float = 1.0


@dataclass
class Print:
    """A line that is yet to be read."""

    line: Line
    blots: Array
    letters: int
    shape: float  # its width, in heights


@dataclass
class _Row:
    """Letters so far. The next must stand level with the last few, and near `end`."""

    letters: list[int]
    top: int = 0
    bottom: int = 0
    end: int = 0
    size: int = 0


def find_print(blots: Blots) -> list[Print]:
    """Return whatever looks like a line of text off the staves."""
    boxes, area, space = blots.boxes, blots.areas, blots.space
    width, height = (boxes[:, 2:] - boxes[:, :2]).T
    free = (area > SPECK * space**2) & (height < TALLEST * space) & (width < 20 * space)
    # Slurs, hairpins and brackets are long and nearly empty.
    stroke = (width > 2 * height) & (area < 0.22 * width * height)
    letter = free & (height >= SHORTEST * space) & ~stroke & (width < 7 * height)
    mark = free & (height < SHORTEST * space) & (width < 2.6 * space)
    letters, marks = np.flatnonzero(letter), np.flatnonzero(mark)
    found = []
    for row in _rows(boxes[letters], boxes[marks], space):
        members = _trimmed(letters[row], boxes)
        count = len(members)
        size = float(np.sort(height[members])[int(0.8 * (count - 1) + 0.5)])
        if count == 1 and size < 1.5 * space and width[members[0]] < 1.5 * size:
            continue  # a fingering or an accent
        # A title's stops and dots are as large as the letters of small print.
        bits = np.flatnonzero(mark | (letter & (height < 0.36 * size))) if size > 2 * space else marks
        members = np.union1d(members, bits[_beside(union(boxes[members]), boxes[bits], size)])
        left, top, right, bottom = union(boxes[members])
        line = Line(blots.on_page(members), size / blots.scale)
        found.append(Print(line, members, count, (right - left) / (bottom - top)))
    return found


def joined(lines: list[Line]) -> list[Line]:
    """Join words that are set far apart. Before they are read, so wide a reach would take in fingering."""
    whole: list[Line] = []
    for line in sorted(lines, key=lambda line: line.box[0]):
        before = next((other for other in whole if _continues(other, line)), None)
        if before is None:
            whole.append(line)
            continue
        (left, top, _, bottom), box = before.box, line.box
        before.box = left, min(top, box[1]), box[2], max(bottom, box[3])
        before.text += " " + line.text
        before.size, before.confidence = max(before.size, line.size), min(before.confidence, line.confidence)
    return whole


def _continues(a: Line, b: Line) -> bool:
    small, large = sorted((a.size, b.size))
    overlap = min(a.box[3], b.box[3]) - max(a.box[1], b.box[1])
    wordy = all(sum(map(str.isalpha, line.text)) > 1 for line in (a, b))
    return wordy and large < 1.8 * small and overlap > 0.8 * small and 0 < b.box[0] - a.box[2] < 2.4 * large


def _rows(letters: Array, marks: Array, space: float) -> list[list[int]]:
    """Chain the letters that follow each other on one line."""
    boxes: list[list[int]] = letters.tolist()
    marks = marks[np.argsort(marks[:, 0])]
    starts, stops = marks[:, 0].tolist(), marks.tolist()
    rows: list[_Row] = []
    unfinished: list[_Row] = []
    for index in np.argsort(letters[:, 0]).tolist():
        left, _, right, _ = box = boxes[index]
        unfinished = [row for row in unfinished if left - row.end < 1.8 * WORD_GAP * row.size]
        fits = [
            (_fit(row, box, space), row) for row in unfinished if row.top < box[3] and box[1] < row.bottom
        ]
        fit, row = max(fits, key=lambda pair: pair[0], default=(0.0, _Row([])))
        if fit <= 0:
            row = _Row([])
            rows.append(row)
            unfinished.append(row)
        row.letters.append(index)
        last = [boxes[each] for each in row.letters[-3:]]
        # The second highest and lowest, so that a note beside two lines of words does not tie them together.
        tops, bottoms = sorted(each[1] for each in last), sorted(each[3] for each in last)
        row.size = max(each[3] - each[1] for each in last)
        tall = row.size > 2.2 * space and row.size > 2.1 * (box[3] - box[1]) and left >= last[0][2]
        row.top, row.bottom = (tops[1], max(bottoms[-2], box[3])) if tall else (tops[0], bottoms[-1])
        row.end = max(right, *(each[2] for each in last))
        # Stops, hyphens and equals signs carry the line on to the next word.
        for start, top, stop, bottom in stops[
            bisect_left(starts, left) : bisect_left(starts, right + 3 * row.size)
        ]:
            if start < row.end + 0.7 * row.size and top > row.top and bottom < row.bottom + 0.25 * row.size:
                row.end = max(row.end, stop)
    return _mended([row.letters for row in rows], letters)


def _fit(row: _Row, letter: list[int], space: float) -> float:
    """Tell how well a letter carries on a row; 0 if it cannot."""
    left, top, _, bottom = letter
    smaller, larger = sorted((row.size, bottom - top))
    overlap, gap = min(row.bottom, bottom) - max(row.top, top), left - row.end
    level = overlap > 0.62 * smaller and larger < 3.4 * smaller + 0.3 * space
    near = gap < WORD_GAP * min(larger, 1.8 * smaller)
    return 1 + (overlap - 0.3 * gap) / larger if level and near else 0.0


def _mended(rows: list[list[int]], letters: Array) -> list[list[int]]:
    """Join rows that touch: a letter with a tail, or a broken one, may have started its own."""
    whole = [row for row in rows if len(row) < 3]
    long: list[tuple[list[int], tuple[int, int, int, int]]] = []
    for row in (row for row in rows if len(row) >= 3):
        left, top, _, bottom = box = union(letters[row])
        for place, (before, (_, above, end, below)) in enumerate(long):
            height = min(bottom - top, below - above)
            if abs(left - end) < 0.5 * height and min(bottom, below) - max(top, above) > 0.55 * height:
                long[place] = before + row, union(letters[before + row])
                break
        else:
            long.append((row, box))
    return whole + [row for row, _ in long]


def _trimmed(row: Array, boxes: Array) -> Array:
    """Drop a tall blot from either end unless it stands on the line, as a metronome mark's note does."""
    if len(row) < 3:
        return row
    tops, bottoms = boxes[row, 1], boxes[row, 3]
    size, base = np.sort(bottoms - tops)[len(row) // 2], np.sort(bottoms)[len(row) // 2]
    stray = (bottoms - tops > 1.6 * size) & ((bottoms < base - 0.5 * size) | (bottoms > base + 0.9 * size))
    stray[1:-1] = False
    return np.asarray(row[~stray])


def _beside(box: tuple[int, int, int, int], marks: Array, size: float) -> Array:
    """Tell which small marks are the stops, accents and broken pieces of a line."""
    left, top, right, bottom = box
    within = (marks[:, 0] > left - 0.3 * size) & (marks[:, 0] < right + 0.5 * size)
    small = marks[:, 2] - marks[:, 0] < 0.45 * size
    return np.asarray(
        within & (marks[:, 1] > top - np.where(small, 0.35 * size, 0)) & (marks[:, 3] < bottom + 0.25 * size)
    )
