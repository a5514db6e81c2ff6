"""Set one line of music: justify it, align its staves, and write the recipe for the painter."""

import hashlib
import math
from collections.abc import Iterator
from itertools import pairwise

import msgspec
import numpy as np

from engine.arrays import Array
from engine.layout import Box
from stand.reflow.breaks.choose import TIGHTEST
from stand.reflow.breaks.line_item import Link
from stand.reflow.material.source_system import EDGE
from stand.reflow.model import Line, PlacedMeasure, PlacedStaff
from stand.reflow.recipe import Fade, Label, Patch, Run, Stamp
from stand.reflow.score import Score
from stand.reflow.setting.justify import Stretch, lay_out
from stand.reflow.setting.margin import SIGN_REACH, Frame, Rows, margin_patches, sign_patches
from stand.reflow.setting.place_words import Float, place_floats

PAINTER = 1  # raise it when the same recipe would be painted differently, so that cached lines go stale
PADDING = 0.7  # spaces above and below a line's ink
LOOSEST = 4.0  # times their distance that may be added between notes; a line that needs more is left short
EASY = 0.35  # and how much, in a line that is left short anyway
SHORT_LAST = 0.55  # a last line that fills less of the width is left short


def make_line(
    score: Score, kind: str, size: tuple[int, int], space: float, page: int, recipe: list[Patch]
) -> Line:
    used = sorted({index for patch in recipe if (index := getattr(patch, "source", None)) is not None})
    print_of = [(score.sources[k].name, score.sources[k].strip.column_bytes[::8]) for k in used]
    digest = hashlib.blake2b(msgspec.msgpack.encode((PAINTER, size, space, print_of, recipe)), digest_size=12)
    return Line(kind, digest.hexdigest(), *size, space, page, [], recipe)


def compose(score: Score, frame: Frame, links: list[Link], size: tuple[float, float], *, last: bool) -> Line:
    """`size` is the line's natural width and its room between symbols; `last` tells that a piece ends."""
    natural, room = size
    staves = links[0].staves
    between = frame.width - 2 * frame.margin
    space = min(frame.space, between / (natural - TIGHTEST * room))
    for attempt in range(3):
        slack = between / space - natural
        ends_short = last and natural < SHORT_LAST * between / space
        # Notes that all but touch cannot spread evenly, and a short line reads better than a torn one.
        loosest = EASY if ends_short or slack > 7 * room + 0.25 * natural else LOOSEST
        start = frame.margin / space + frame.indent(links[0])
        stretches, signs = lay_out(links, start, slack, loosest)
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
        Run(s.source.index, _list(s.source_xs, 3), _list(s.xs * space, 2), rows, s.without, s.joined)
        for s in stretches
    ]
    recipe += margin_patches(frame, links[0], (start - EDGE) * space, rows, space)
    for group in signs:
        recipe += sign_patches(group, rows, space)
    measures = [_placed(link, stretch, rows, space) for stretch in stretches for link in stretch.links]
    for stretch in stretches:
        recipe += _spent_repeats(stretch, rows, space)
    recipe += [_float(one, rows[staves.index(one.staff)][1], space) for one in floats]
    pixels = (frame.width, min(frame.tallest, math.ceil(height * space)))
    line = make_line(score, "music", pixels, space, links[0].bar.source.page, recipe)
    line.measures = measures
    line.label = next((one.label for one in floats if one.label), "")
    return line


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
