"""What comes before the music of a line: margin, names, brace, clefs and key."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from stand.reflow.breaks.line_item import Link
from stand.reflow.material.mark_groups import Phrase
from stand.reflow.material.sign_catalogue import Piece
from stand.reflow.material.source_system import EDGE, Source
from stand.reflow.recipe import Brace, Cutting, Glyph, Patch, Rule, Stamp, Stave
from stand.reflow.setting.justify import SetSigns

SIGN_REACH = 2.3  # spaces that a clef may stand out of its staff
NAME_SHARE = 0.2  # of the width, at most, for the names of instruments

Rows = list[tuple[int, float, float]]  # each staff shown, and the pixels of its top and bottom lines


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
        brace = -_braced(link).strip.brace[0] if len(link.staves) == source.strip.staves else 0.0
        named = max((-phrase.area[0] for phrase in names(link)), default=0.0)
        return EDGE + max(self.brace, brace, min(named, brace + NAME_SHARE * self.room))


def names(link: Link) -> list[Phrase]:
    """Return what to show in the margin of a line that opens with `link`."""
    source = link.bar.source
    # A full score repeats its short names on every line, but not the long ones that open a piece.
    repeated = len(link.staves) > 4 and not source.indented
    if not source.phrases.names or not (repeated or (link.bar.first and link.part[0] == 0)):
        return []
    found = [phrase for phrase in source.phrases.names if phrase.staff in link.staves]
    return found if any(phrase.height > 0.9 and phrase.area[2] > -8 for phrase in found) else []


def _braced(link: Link) -> Source:
    """Return the system to take the brace from. The end of a name often clings to one."""
    source = link.bar.source
    return source.plain if source.plain and not names(link) else source


def margin_patches(frame: Frame, link: Link, x: float, rows: Rows, space: float) -> Iterator[Patch]:
    source = link.bar.source
    whole = len(rows) == source.strip.staves
    if whole:
        yield Brace(_braced(link).index, x, rows)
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


def sign_patches(group: SetSigns, rows: Rows, space: float) -> Iterator[Patch]:
    x = group.x * space
    for column in group.signs.columns:
        end = (x + max(p.width for p in column) * space) if column else (group.x + group.signs.width) * space
        for piece, (k, top, bottom) in zip(column or [Piece()] * len(rows), rows, strict=True):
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
