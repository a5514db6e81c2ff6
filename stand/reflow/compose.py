"""Set one line of music: justify it, align its staves, and write the recipe for the painter."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import msgspec
import numpy as np

from engine.arrays import Array
from engine.layout import Box
from stand.reflow.breaks import LOOSEST, TIGHTEST
from stand.reflow.floats import Float, place_floats
from stand.reflow.joints import Link
from stand.reflow.model import Line, PlacedMeasure, PlacedStaff
from stand.reflow.phrases import Phrase
from stand.reflow.recipe import Brace, Cutting, Fade, Glyph, Label, Patch, Rule, Run, Stamp, Stave
from stand.reflow.runs import SetSigns, Stretch, lay_out
from stand.reflow.score import Score
from stand.reflow.source import EDGE

PAINTER = 1  # raise it when the same recipe would be painted differently, so that cached lines go stale
PADDING = 0.7  # spaces above and below a line's ink
SIGN_REACH = 2.3  # spaces that a clef may stand out of its staff
NAME_SHARE = 0.2  # of the width, at most, for the names of instruments
SHORT_LAST = 0.55  # a last line that fills less of the width is left short


@dataclass
class Frame:
    """What all the lines of a plan share."""

    width: int
    tallest: int
    margin: int
    space: float
    brace: float  # spaces kept for it, so that all lines start alike
    labels: bool

    @property
    def room(self) -> float:
        """The width between the margins, in spaces."""
        return (self.width - 2 * self.margin) / self.space

    def indent(self, link: Link) -> float:
        """Return the spaces from the margin to where a line's signs or music start."""
        source = link.bar.source
        brace = -source.strip.brace[0] if len(link.staves) == source.strip.staves else 0.0
        named = max((-phrase.area[0] for phrase in names(link)), default=0.0)
        return EDGE + max(self.brace, brace, min(named, brace + NAME_SHARE * self.room))


def names(link: Link) -> list[Phrase]:
    """Return what to show in the margin of a line that opens with `link`."""
    source = link.bar.source
    if not source.phrases.names or not (len(link.staves) > 4 or (link.bar.first and link.part[0] == 0)):
        return []
    found = [phrase for phrase in source.phrases.names if phrase.staff in link.staves]
    return found if any(phrase.height > 0.9 and phrase.area[2] > -8 for phrase in found) else []


def make_line(
    score: Score, kind: str, size: tuple[int, int], space: float, page: int, recipe: list[Patch]
) -> Line:
    used = sorted({index for patch in recipe if (index := getattr(patch, "source", None)) is not None})
    print_of = [(score.sources[k].name, score.sources[k].strip.column_bytes[::8]) for k in used]
    digest = hashlib.blake2b(msgspec.msgpack.encode((PAINTER, size, space, print_of, recipe)), digest_size=12)
    return Line(kind, digest.hexdigest(), *size, space, page, [], recipe)


def compose(score: Score, frame: Frame, links: list[Link], size: tuple[float, float], *, last: bool) -> Line:
    """`size` is the natural width of the line and its room between symbols; `last` tells that a piece ends."""
    natural, room = size
    staves = links[0].staves
    between = frame.width - 2 * frame.margin
    space = min(frame.space, between / (natural - TIGHTEST * room))
    for attempt in range(3):
        spread = min(LOOSEST, (between / space - natural) / max(room, 1e-6))
        if last and natural < SHORT_LAST * between / space:
            spread = min(spread, 0.5)
        start = frame.margin / space + frame.indent(links[0])
        stretches, signs, _ = lay_out(links, start, spread)
        floats, reach = place_floats(stretches, staves, frame.width / space, labels=frame.labels)
        tops, heights, height = _stack(stretches, staves, reach)
        if height * space <= frame.tallest:
            break
        # Smaller print leaves more room across, which may move the words, so the line is set again.
        space = frame.tallest / height * (0.999 if attempt < 2 else 1)
    rows = [
        (k, round(top * space, 1), round((top + tall) * space, 1))
        for k, top, tall in zip(staves, tops, heights, strict=True)
    ]
    recipe: list[Patch] = [
        Run(s.source.index, _list(s.source_xs, 3), _list(s.xs * space, 2), rows, s.without) for s in stretches
    ]
    recipe += _margin(frame, links[0], (start - EDGE) * space, rows, space)
    for group in signs:
        recipe += _signs(group, rows, space)
    measures = [_placed(link, stretch, rows, space) for stretch in stretches for link in stretch.links]
    for stretch in stretches:
        recipe += _spent_repeats(stretch, rows, space)
    recipe += [_float(one, rows[staves.index(one.staff)][1], space) for one in floats]
    pixels = (frame.width, min(frame.tallest, math.ceil(height * space)))
    line = make_line(score, "music", pixels, space, links[0].bar.source.page, recipe)
    line.measures = measures
    line.label = next((one.label for one in floats if one.label), "")
    return line


Rows = list[tuple[int, float, float]]


def _stack(
    stretches: list[Stretch], staves: tuple[int, ...], reach: Array
) -> tuple[list[float], list[float], float]:
    """Return the top and height of each staff, and the height of the line. The widest gap sets each gap."""
    systems = [stretch.source.system.staves for stretch in stretches]
    heights = [systems[0][k].bottom - systems[0][k].top for k in staves]
    above, below = reach.tolist()
    tops = [PADDING + max(-above[0], SIGN_REACH)]
    for n, (upper, lower) in enumerate(pairwise(staves)):
        if lower == upper + 1:
            gap = max(system[lower].top - system[upper].bottom for system in systems)
        else:
            gap = max(2 * SIGN_REACH + 1, below[n] - heights[n] - above[n + 1] + 1)
        tops.append(tops[-1] + heights[n] + gap)
    return tops, heights, tops[-1] + max(below[-1], heights[-1] + SIGN_REACH) + PADDING


def _margin(frame: Frame, link: Link, x: float, rows: Rows, space: float) -> Iterator[Patch]:
    source = link.bar.source
    whole = len(rows) == source.strip.staves
    if whole:
        yield Brace(source.index, x, rows)
    else:
        yield from (Stave(source.index, k, (x, top, x + EDGE * space, bottom)) for k, top, bottom in rows)
        if len(rows) > 1:
            yield Rule((x - 0.08 * space, rows[0][1], x + 0.08 * space, rows[-1][2]))
    if shown := names(link):
        brace = max(source.strip.brace[0], max(phrase.area[2] for phrase in shown)) if whole else 0.0
        edge = x + brace * space
        size = min(space, max(1.0, edge - frame.margin / 2) / max(0.1, brace - min(p.area[0] for p in shown)))
        printed = [source.system.staves[k] for k, _, _ in rows]
        ys = [y for staff in printed for y in (staff.top - 2, staff.bottom + 2)]
        landed = [y for _, top, bottom in rows for y in (top - 2 * space, bottom + 2 * space)]
        for phrase in shown:
            left, top, right, bottom = phrase.area
            middle, half = float(np.interp((top + bottom) / 2, ys, landed)), phrase.height * size / 2
            box = (edge + (left - brace) * size, middle - half, edge + (right - brace) * size, middle + half)
            yield Stamp(source.index, phrase.marks, phrase.area, box)


def _signs(group: SetSigns, rows: Rows, space: float) -> Iterator[Patch]:
    x = group.x * space
    for column in group.signs.columns:
        end = x + max(piece.width for piece in column) * space
        for piece, (k, top, bottom) in zip(column, rows, strict=True):
            own = group.source.system.staves[k]
            step = (bottom - top) / (len(own.lines) - 1) if len(own.lines) > 1 else space
            blank = x
            if printed := piece.printed:
                staff = printed.source.system.staves[printed.staff]
                reach = SIGN_REACH + 0.6 * printed.loose
                area = (
                    printed.left,
                    staff.top - reach * staff.space,
                    printed.right,
                    staff.bottom + reach * staff.space,
                )
                blank += piece.width * space
                yield Cutting(
                    printed.source.index,
                    area,
                    (x, top - reach * step, blank, bottom + reach * step),
                    printed.loose,
                )
            if end - blank > 0.01:
                yield Stave(group.source.index, k, (blank, top, end, bottom))
            for character, across, down in piece.drawn:
                yield Glyph(character, x + across * step, top + down * step, step)
        x = end


def _spent_repeats(stretch: Stretch, rows: Rows, space: float) -> Iterator[Patch]:
    """Grey the dots of a closing repeat once the repeats are written out: there is no going back."""
    for link in stretch.links:
        measure = link.bar.measure
        if link.unrolled and measure.repeat_end and link.part[1] == 1:
            right = stretch.land(measure.right - measure.bar_line_width / 2) * space
            for k, top, bottom in rows:
                step, middle = stretch.source.system.staves[k].space * space, (top + bottom) / 2
                for y in (middle - step / 2, middle + step / 2):
                    yield Fade((right - 1.15 * space, y - 0.36 * step, right - 0.1 * space, y + 0.36 * step))


def _float(one: Float, top: float, space: float) -> Patch:
    left, upper, right, lower = one.box
    box: Box = (left * space, top + upper * space, right * space, top + lower * space)
    if one.source and one.phrase:
        return Stamp(one.source.index, one.phrase.marks, one.phrase.area, box)
    return Label(one.label, box)


def _placed(link: Link, stretch: Stretch, rows: Rows, space: float) -> PlacedMeasure:
    measure = link.bar.measure
    left = max(stretch.left, link.span[0], link.bar.start if link.bar.first else 0)
    right = max(left + 0.01, min(stretch.right, link.span[1], measure.right))
    first, last = np.searchsorted(stretch.source_xs, (left + 0.01, right - 0.01))
    source_xs = np.concatenate([[left], stretch.source_xs[first:last], [right]])
    xs = _list(np.interp(source_xs, stretch.source_xs, stretch.xs) * space, 1)
    printed = stretch.source.system.staves
    return PlacedMeasure(
        step=link.step,
        measure=link.bar.index,
        box=(xs[0], rows[0][1], xs[-1], rows[-1][2]),
        staves=[PlacedStaff(k, printed[k].top, top, bottom) for k, top, bottom in rows],
        source_xs=_list(source_xs, 3),
        xs=xs,
        part=link.part,
    )


def _list(values: Array, digits: int) -> list[float]:
    rounded: list[float] = values.round(digits).tolist()
    return rounded
