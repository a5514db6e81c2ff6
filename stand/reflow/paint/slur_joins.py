"""Join the halves of a slur or tie that the edition broke at a line end, where they meet in mid-line.

Each half is traced in the painted line. Both are then replaced, from where they bend apart, by one curve that
lies no nearer to the notes than they did. Lengths are staff spaces unless stated.
"""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from engine.arrays import Array, Grey
from stand.reflow.paint.quantiles import column_medians, median

INK = 190  # grey level
MIN_SPACE = 6  # pixels; in smaller print a slur cannot be told from a staff line
STAFF_LINE_HALF = 0.25
MAX_THICKNESS = 0.5  # of a slur, with the staff line that it may lie along
MAX_USUAL_THICKNESS = 0.4
MAX_LENGTH = 16  # that is traced
MAX_HIDDEN = 1.1  # along which a stem or a staff line may hide it
MAX_STEM_WIDTH = 0.25
FREE_REACH = 0.75  # over and under a slur, in which there is mostly paper
MIN_FREE_SHARE = 0.6
MAX_STEP = 0.17  # from where it was heading
SLOPE_SPAN = 0.8  # over which that heading is measured
MAX_SLOPE = 1.3
MAX_ROUGHNESS = 0.06  # about a smooth curve

MAX_END_GAP = 1.2  # from the first half's tip to the bar line
BAR_LINE_CLEARANCE = 0.3
MIN_LEAD = 0.5  # of the second half's tip before the first note; a new slur starts over that note
MIN_NOTE_HEIGHT = 0.65
MAX_SECOND_TIE = 3  # for which the second half of a tie may have passed for the first note
MIN_FIRST_LENGTH, MIN_SECOND_LENGTH = 1.4, 0.9
MIN_BOW, MIN_BOW_SHARE = 0.04, 0.012  # the second of its length; hairpins and brackets have less
MAX_STRAIGHT_LENGTH = 3.5  # one half may be straight if it is short
MIN_RISE = 0.15  # of a straight half, which a ledger line lacks
MAX_HEIGHT_STEP = 2.2  # between the two tips

MAX_CROSSED_WIDTH = 0.45
BLEND = 1.0  # of each half that is redrawn beyond the bridge between them
MIN_THICKNESS, MAX_DRAWN_THICKNESS = 0.1, 0.26
ERASED_TIP = 0.7  # beyond where it was traced
ERASED_MARGIN = 0.1

COLUMNS_AT_ONCE = 64  # pixels, in which runs are sought together

Run = tuple[int, int]  # the first row of some ink in a column, and the row after it


@dataclass
class Meeting:
    """Where two systems meet on one staff, in pixels."""

    bar_line: float  # its left edge
    after: float  # where the second system starts
    first_note: float  # at the earliest
    top: float  # of the paper that the staff has
    bottom: float
    staff_lines: Array


@dataclass(eq=False)
class _Half:
    """A traced curve in pixels, from its tip at the bar line outwards."""

    xs: Array
    ys: Array
    thickness: Array
    bow: float  # staff spaces; negative if it arches upwards


class _Tracer:
    def __init__(self, canvas: Grey, meeting: Meeting, space: float) -> None:
        self.space = space
        self.left = max(0, round(meeting.bar_line - MAX_LENGTH * space))
        self.top = max(0, round(meeting.top))
        self.grey = canvas[
            self.top : round(meeting.bottom), self.left : round(meeting.after + MAX_LENGTH * space)
        ]
        rows = np.arange(len(self.grey))[:, None] + self.top + 0.5
        on_line = np.abs(rows - meeting.staff_lines).min(1) < STAFF_LINE_HALF * space
        self.empty_staff = np.full(len(rows), 255, np.uint8)
        self.empty_staff[on_line] = column_medians(self.grey[on_line, :: round(space)].T)
        ink = self.grey < INK
        ruled = cv2.dilate((self.empty_staff < INK).view(np.uint8)[:, None], np.ones((3, 1), np.uint8)) > 0
        self.ink, self.unruled = ink, ink & ~ruled
        self._sums = cv2.integral(self.unruled.view(np.uint8))
        self._runs: dict[int, list[Run]] = {}

    def _unruled_in(self, xs: Array, tops: Array, bottoms: Array) -> Array:
        """Tell for each column whether it has more than a staff line between two rows."""
        sums, tops, bottoms = self._sums, np.maximum(tops, 0), np.minimum(bottoms, len(self.ink))
        return np.asarray(sums[bottoms, xs + 1] - sums[bottoms, xs] > sums[tops, xs + 1] - sums[tops, xs])

    def runs(self, x: int) -> list[Run]:
        """Return the thin pieces of ink in a column that are more than a staff line."""
        if x not in self._runs:
            if not 0 <= x < self.ink.shape[1]:
                return []
            self._find_runs(x - x % COLUMNS_AT_ONCE)
        return self._runs[x]

    def _find_runs(self, first: int) -> None:
        ink = self.ink[:, first : first + COLUMNS_AT_ONCE].T
        framed = np.zeros((len(ink), ink.shape[1] + 2), bool)
        framed[:, 1:-1] = ink
        xs, ys = np.divmod(np.flatnonzero(framed[:, 1:] != framed[:, :-1]), ink.shape[1] + 1)
        xs, tops, bottoms = xs[::2] + first, ys[::2], ys[1::2]
        thin = (bottoms - tops <= MAX_THICKNESS * self.space) & self._unruled_in(xs, tops, bottoms)
        self._runs.update((x, []) for x in range(first, first + len(ink)))
        for x, top, bottom in np.array([xs, tops, bottoms]).T[thin].tolist():
            self._runs[x].append((top, bottom))

    def first_upright(self, start: float) -> float:
        """Return the first x from `start` on with ink as tall as a notehead."""
        x = round(start) - self.left
        kernel = np.ones((round(MIN_NOTE_HEIGHT * self.space), 1), np.uint8)
        ink = np.ascontiguousarray(self.ink[:, x : x + round(MAX_SECOND_TIE * self.space)]).view(np.uint8)
        return start + (int(cv2.erode(ink, kernel).any(0).argmax()) if ink.size else 0)

    def halves(self, start: float, stop: float, min_length: float) -> list[_Half]:
        """Return the curves whose tips lie between two x, and which lead away past the second."""
        way = 1 if stop > start else -1
        found, seen = [], set()
        for x in range(round(start) - self.left, round(stop) - self.left, way):
            for run in self.runs(x):
                if (x, run) not in seen:
                    path = self._follow(x, run, way)
                    seen.update(path)
                    if half := self._half(path, min_length):
                        found.append(half)
        return found

    def _follow(self, x: int, run: Run, way: int) -> list[tuple[int, Run]]:
        path, span = [(x, run)], max(2, round(SLOPE_SPAN * self.space))
        covered, max_step = 0, max(1.0, MAX_STEP * self.space)
        while abs((x := x + way) - path[-1][0]) <= MAX_HIDDEN * self.space:
            (x0, (top0, bottom0)), (x1, (top1, bottom1)) = path[-span if len(path) > span else 0], path[-1]
            slope = (top1 + bottom1 - top0 - bottom0) / 2 / max(abs(x1 - x0), span / 2)
            y = (top1 + bottom1) / 2 + min(MAX_SLOPE, max(-MAX_SLOPE, slope)) * abs(x - x1)
            near, step = run, math.inf
            for each in self.runs(x):
                if (its := abs((each[0] + each[1]) / 2 - y)) < step:
                    near, step = each, its
            settled = len(path) > span / 2  # until then its heading is a guess
            if step <= max_step * (2 - settled):
                path.append((x, near))
                covered = 0
            elif 0 <= x < self.ink.shape[1] and 0 <= y < len(self.ink) and self.unruled[int(y), x]:
                covered += 1
                if covered > MAX_STEM_WIDTH * self.space:
                    break  # it has run into a notehead, whose outline must not pass for more of it
        return path

    def _stands_free(self, xs: Array, tops: Array, bottoms: Array) -> bool:
        """The feet of a row of letters make a smooth line too, but have the rest of the letters over them."""
        reach, way = round(FREE_REACH * self.space), 1 if xs[-1] > xs[0] else -1
        taken = self._unruled_in(xs, tops - reach, tops) | self._unruled_in(xs, bottoms, bottoms + reach)
        columns = np.arange(xs[0], xs[-1], way)
        before = np.searchsorted(xs * way, columns * way, "right") - 1
        crowded = self._unruled_in(columns, tops[before] - reach, bottoms[before] + reach)
        return bool((~taken).sum() > MIN_FREE_SHARE * (len(xs) + (crowded & (xs[before] != columns)).sum()))

    def _darkness(self, xs: Array, tops: Array, bottoms: Array) -> Array:
        """Return how many pixels of ink each run has with its soft edges, besides the staff lines."""
        rows = tops[:, None] + np.arange(-1, (bottoms - tops).max() + 1)
        own = (rows >= 0) & (rows <= np.minimum(bottoms, len(self.grey) - 1)[:, None])
        rows = rows * own
        ink = self.empty_staff[rows].astype(int) - self.grey[rows, xs[:, None]]
        return np.asarray((ink * own).sum(1) / 255)

    def _half(self, path: list[tuple[int, Run]], min_length: float) -> _Half | None:
        length = abs(path[-1][0] - path[0][0]) / self.space
        if length < min_length or len(path) < length * self.space / 2:
            return None
        columns, tops, bottoms = np.array([(x, *run) for x, run in path]).T
        if not self._stands_free(columns, tops, bottoms):
            return None
        xs, degree = columns + 0.5, 2 if length < 3 else 4
        powers = np.vander((2 * xs - xs[0] - xs[-1]) / (xs[-1] - xs[0]), degree + 1)
        curve = np.linalg.lstsq(powers, (tops + bottoms) / 2, rcond=None)[0]
        ys, darkness = powers @ curve, self._darkness(columns, tops, bottoms)
        smooth = np.abs(ys - (tops + bottoms) / 2).mean() < MAX_ROUGHNESS * self.space + 0.25
        if not smooth or median(darkness) > MAX_USUAL_THICKNESS * self.space:
            return None
        bow = (curve[-1] - (ys[0] + ys[-1]) / 2) / self.space
        if abs(bow) > MIN_BOW + MIN_BOW_SHARE * length:
            return _Half(xs, ys, darkness, float(bow))
        sloping = length < MAX_STRAIGHT_LENGTH and np.ptp(ys) > MIN_RISE * self.space
        return _Half(xs, ys, darkness, 0.0) if sloping else None


def join_slurs(canvas: Grey, meeting: Meeting, space: float) -> None:
    """Join what runs out to the bar line with what comes in before the first note."""
    if space < MIN_SPACE or meeting.bottom - max(0, meeting.top) < space:
        return
    tracer = _Tracer(canvas, meeting, space)
    lead_end = tracer.first_upright(meeting.first_note) - MIN_LEAD * space
    seconds = tracer.halves(meeting.after, lead_end, MIN_SECOND_LENGTH) if lead_end > meeting.after else []
    tip = meeting.bar_line - BAR_LINE_CLEARANCE * space
    firsts = tracer.halves(tip, meeting.bar_line - MAX_END_GAP * space, MIN_FIRST_LENGTH) if seconds else []
    pairs = [(first, second) for first in firsts for second in seconds if _match(first, second, space)]
    joined: list[_Half] = []
    for first, second in sorted(pairs, key=lambda pair: abs(pair[0].ys[0] - pair[1].ys[0])):
        if first not in joined and second not in joined:
            joined += [first, second]
            _redraw(tracer, first, second)


def _match(first: _Half, second: _Half, space: float) -> bool:
    weak, strong = sorted((first.bow, second.bow), key=abs)
    alike = strong != 0 and weak * strong >= 0
    return alike and abs(first.ys[0] - second.ys[0]) < MAX_HEIGHT_STEP * space


def _redraw(tracer: _Tracer, first: _Half, second: _Half) -> None:
    space, outward = tracer.space, np.sign(max(first.bow, second.bow, key=abs))
    # The bridge is the line that touches both halves from outside.
    slopes = outward * (second.ys - first.ys[:, None]) / (second.xs - first.xs[:, None])
    start = int(slopes.max(1).argmin())
    stop = int(slopes[start].argmax())
    reach = max(BLEND * space, (second.xs[stop] - first.xs[start]) / 3)
    start, stop = (
        int(np.abs(np.abs(half.xs - half.xs[at]) - reach)[at:].argmin()) + at
        for half, at in ((first, start), (second, stop))
    )
    (x0, y0, slope0), (x1, y1, slope1) = _point(first, start), _point(second, stop)
    xs = np.arange(x0, x1 + 1)
    t, width = (xs - x0) / (x1 - x0), x1 - x0
    # Ends that turn steeply would throw the curve far out.
    chord, limit = (y1 - y0) / width, 4 * max(abs(first.bow), abs(second.bow), MIN_RISE * 3) * space / width
    lift0, lift1 = (outward * np.clip(outward * lift, 0, limit) for lift in (slope0 - chord, chord - slope1))
    ys = y0 + (y1 - y0) * t + width * t * (1 - t) * (lift0 * (1 - t) + lift1 * t)
    ends = [median(half.thickness[max(0, at - 2) : at + 3]) for half, at in ((first, start), (second, stop))]
    middle = max(median(first.thickness), median(second.thickness), *ends)
    thickness = np.interp(t, (0, 1 / 3, 2 / 3, 1), (ends[0], middle, middle, ends[1]))
    if _is_obstructed(tracer, xs, ys, (first, second)):
        return
    _erase(tracer, first, start)
    _erase(tracer, second, stop)
    rows = np.arange(len(tracer.grey))[:, None] + 0.5
    cover = np.clip(
        thickness.clip(MIN_THICKNESS * space, MAX_DRAWN_THICKNESS * space) / 2 + 0.5 - np.abs(rows - ys), 0, 1
    )
    place = tracer.grey[:, int(x0) : int(x0) + len(xs)]
    np.minimum(place, (255 * (1 - cover)).astype(np.uint8), out=place)


def _is_obstructed(tracer: _Tracer, xs: Array, ys: Array, halves: tuple[_Half, _Half]) -> bool:
    """Tell whether a new curve would run through a note or a word. It may cross bar lines and stems."""
    if ys.min() < 0 or ys.max() >= len(tracer.ink):
        return True
    other = tracer.unruled[ys.astype(int), xs.astype(int)]
    for half in halves:
        order = np.argsort(half.xs)
        own = np.interp(xs, half.xs[order], half.ys[order], np.inf, np.inf)
        other &= np.abs(ys - own) > MAX_THICKNESS / 2 * tracer.space
    lengths = np.diff(np.flatnonzero(np.diff(other, prepend=False, append=False)))[::2]
    return bool(lengths.max(initial=0) > MAX_CROSSED_WIDTH * tracer.space)


def _point(half: _Half, at: int) -> tuple[float, float, float]:
    near = max(0, at - 1) if at else 1
    return half.xs[at], half.ys[at], (half.ys[at] - half.ys[near]) / (half.xs[at] - half.xs[near])


def _erase(tracer: _Tracer, half: _Half, stop: int) -> None:
    """Erase a half from its tip to a point, in the columns where nothing else touches it."""
    space, way = tracer.space, int(np.sign(half.xs[-1] - half.xs[0]))
    tip = int(half.xs[0])
    slope = _point(half, 0)[2]
    beyond = [(tip - way * k, half.ys[0] - way * k * slope) for k in range(1, round(ERASED_TIP * space))]
    order = np.argsort(half.xs)
    xs = np.arange(tip, int(half.xs[stop]), way)
    along = zip(xs.tolist(), np.interp(xs + 0.5, half.xs[order], half.ys[order]).tolist(), strict=True)
    reach = median(half.thickness) / 2 + ERASED_MARGIN * space + 1
    for x, y in (*beyond, *along):
        top, bottom = max(1, int(y - reach)), min(len(tracer.grey) - 1, int(y + reach) + 1)
        inside = 0 <= x < tracer.grey.shape[1] and top < bottom
        if inside and not (tracer.unruled[top - 1, x] or tracer.unruled[bottom, x]):
            tracer.grey[top:bottom, x] = tracer.empty_staff[top:bottom]
