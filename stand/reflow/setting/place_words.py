"""Keep words whole where a line is cut: move those that would be split, clear of what is in their way.

Lengths are staff spaces: x from the line's left edge, y from the top line of a thing's own staff.
"""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.layout import Box
from stand.reflow.breaks.line_item import Link
from stand.reflow.material.mark_groups import Phrase
from stand.reflow.material.source_system import Source
from stand.reflow.setting.justify import Stretch

LABEL_HEIGHT = 2.3
CLEARANCE = 0.35
BORDER = 0.6  # kept clear at the sides of the screen


@dataclass
class Float:
    """A phrase, or a label of ours, that is placed by itself."""

    staff: int
    box: Box
    source: Source | None = None
    phrase: Phrase | None = None
    label: str = ""
    moved: bool = False


def place_floats(
    stretches: list[Stretch], staves: tuple[int, ...], width: float, *, labels: bool
) -> tuple[list[Float], Array]:
    """Return the floats of a line, and how far its ink reaches above and below each staff's top."""
    floats: list[Float] = []
    fixed: list[Float] = []
    reach = np.zeros((2, len(staves)))
    for stretch in stretches:
        tops = [stretch.source.system.staves[k].top for k in staves]
        own = stretch.source.reach(stretch.left, stretch.right)[:, staves] - tops
        reach = np.array([np.minimum(reach[0], own[0]), np.maximum(reach[1], own[1])])
        _sort(stretch, staves, width, floats, fixed, opens=stretch is stretches[0])
        for link in stretch.links:
            x = stretch.land(max(stretch.left, link.bar.start))
            texts = [link.label] if labels and link.label else []
            if 0 not in staves and link.part[0] == 0:
                floats += _directions(stretch, link, staves[0], width)
                if any(link.bar.measure.ending):  # its bracket is over a hidden staff
                    texts.append(" ".join(f"{number}." for number in link.bar.measure.ending))
            for text in texts:
                length = min(1.2 + 0.78 * len(text), width - 2 * BORDER)
                left = min(x, width - length - BORDER)
                floats.append(
                    Float(staves[0], (left, -1 - LABEL_HEIGHT, left + length, -1.0), label=text, moved=True)
                )
    if any(one.moved for one in floats):
        _lift(floats, fixed, stretches, staves, width)
    for one in (*floats, *fixed):
        k = staves.index(one.staff)
        reach[:, k] = min(reach[0, k], one.box[1]), max(reach[1, k], one.box[3])
    return floats, reach


def _directions(stretch: Stretch, link: Link, staff: int, width: float) -> list[Float]:
    """Bring down from the hidden top staff what concerns every player: tempos, headings and jumps."""
    measure, source = link.bar.measure, stretch.source
    jumps = measure.segno or measure.coda or measure.to_coda or measure.fine or measure.jump
    if not (jumps or measure.tempo or measure.trio or measure.movement is not None or not link.bar.index):
        return []
    found = []
    for phrase, anchor in zip(source.phrases.music, source.anchors.tolist(), strict=True):
        if (
            link.span[0] <= anchor < link.span[1]
            and phrase.area[3] < 0.2
            and phrase.width > (1.8 if jumps else 4.5)
        ):
            size = min(1.0, (width - 2 * BORDER) / phrase.width)
            x = max(BORDER, min(stretch.land(phrase.area[0]), width - BORDER - phrase.width * size))
            bottom = phrase.area[3]
            box = (x, bottom - phrase.height * size, x + phrase.width * size, bottom)
            found.append(Float(staff, box, source, phrase, moved=True))
    return found


def _sort(
    stretch: Stretch,
    staves: tuple[int, ...],
    width: float,
    floats: list[Float],
    fixed: list[Float],
    *,
    opens: bool,
) -> None:
    source = stretch.source
    areas = source.areas
    own = (source.anchors >= stretch.links[0].span[0]) & (source.anchors < stretch.links[-1].span[1])
    seen = (areas[:, 2] > stretch.left - 0.3) & (areas[:, 0] < stretch.right + 0.3)
    stretch.without += source.set_apart
    which = np.flatnonzero(own | seen)
    lands = np.interp(areas[which, ::2], stretch.source_xs, stretch.xs).tolist()
    for k, (x, end) in zip(which.tolist(), lands, strict=True):
        phrase = source.phrases.music[k]
        if not own[k] or phrase.staff not in staves:
            stretch.without += phrase.marks
            continue
        left, top, right, bottom = phrase.area
        y = source.system.staves[phrase.staff].top
        inside = left >= stretch.left and right <= stretch.right
        if inside and not phrase.loose and abs(end - x - phrase.width) < 0.03:
            fixed.append(Float(phrase.staff, (x, top - y, x + phrase.width, bottom - y)))
            continue
        stretch.without += phrase.marks
        # A syllable or a fingering is centred on its note; a longer phrase starts at it.
        grip = 0.0 if phrase.loose or not inside else phrase.width / 2 if phrase.width < 8 else 1.0
        wanted = stretch.land(left + grip) - grip
        # What stood over a dropped header belongs to this measure, not to the one now before it.
        earliest = BORDER if opens else float(stretch.xs[0]) - (1.0 if bottom < 0.2 else 0.0)
        size = min(1.0, (width - 2 * BORDER) / phrase.width)
        x = max(BORDER, min(max(wanted, earliest), width - BORDER - phrase.width * size))
        overhangs = x + phrase.width > stretch.xs[-1] + 1.5 or (opens and left < stretch.left - 1 > 0)
        box = (x, bottom - y - phrase.height * size, x + phrase.width * size, bottom - y)
        floats.append(
            Float(phrase.staff, box, source, phrase, moved=abs(x - wanted) > 0.4 or bool(overhangs))
        )


def _lift(
    floats: list[Float], fixed: list[Float], stretches: list[Stretch], staves: tuple[int, ...], width: float
) -> None:
    """Push each float that has moved outward until it is clear. Between two staves there is nowhere to go."""
    for staff, side in ((staves[0], 0), (staves[-1], 1)):
        outward = 1 if side else -1
        edge = stretches[0].source.system.staves[staff]
        beyond = (edge.bottom - edge.top) * side
        outside = [
            one for one in floats if one.staff == staff and outward * one.box[3 - 2 * side] > beyond - 0.3
        ]
        if not any(one.moved for one in outside):
            continue
        xs = np.arange(0.25, width, 0.5)
        skyline = np.full(len(xs), beyond)
        skyline[(xs < stretches[0].xs[0]) & (xs > 3)] += 1.5  # the clef
        for stretch in stretches:
            source = stretch.source
            over = (xs >= stretch.xs[0]) & (xs < stretch.xs[-1])
            columns = (np.interp(xs[over], stretch.xs, stretch.source_xs) - source.strip.area[0]).astype(int)
            skyline[over] = outward * (
                source.outline[side, staff].take(columns, mode="clip") - source.system.staves[staff].top
            )
        boxes = [one.box for one in (*fixed, *floats) if one.staff == staff and not one.moved]
        for one in sorted(
            (one for one in outside if one.moved), key=lambda one: (bool(one.label), outward * one.box[1])
        ):
            one.box = _cleared(
                one.box, outward, float(skyline[(xs > one.box[0]) & (xs < one.box[2])].max(initial=0)), boxes
            )
            boxes.append(one.box)


def _cleared(box: Box, outward: int, notes: float, others: list[Box]) -> Box:
    left, top, right, bottom = box
    height = bottom - top
    near = max(min(outward * top, outward * bottom), notes + CLEARANCE)
    spans = [
        sorted((outward * o[1], outward * o[3])) for o in others if o[0] < right + 0.2 and o[2] > left - 0.2
    ]
    for inner, outer in sorted(spans):
        if inner < near + height and outer > near:
            near = outer + CLEARANCE
    return (left, near, right, near + height) if outward > 0 else (left, -near - height, right, -near)
