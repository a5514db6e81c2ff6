"""Write the patches for the clefs, keys and metres that are added to a line."""

from collections.abc import Iterator

from stand.reflow.material.sign_catalogue import StaffSign
from stand.reflow.recipe import EmptyStaffPatch, GlyphPatch, Patch, PrintedSignPatch, StaffRows
from stand.reflow.setting.justify import PlacedSigns

SIGN_OVERHANG = 2.3  # staff spaces that a clef may stand out of its staff
OCTAVE_OVERHANG = 1.5  # staff spaces more for the 8 of a clef
MIN_EMPTY_STAFF = 0.01  # pixels


def sign_patches(placed: PlacedSigns, rows: StaffRows, space: float) -> Iterator[Patch]:
    x = placed.x * space
    for column in placed.signs.columns:
        end = (
            (x + max(sign.width for sign in column) * space)
            if column
            else (placed.x + placed.signs.width) * space
        )
        for sign, (k, top, bottom) in zip(column or [StaffSign()] * len(rows), rows, strict=True):
            lines = len(placed.source.system.staves[k].lines)
            step = (bottom - top) / (lines - 1) if lines > 1 else space
            empty_from = x
            if printed := sign.printed:
                overhang = SIGN_OVERHANG + OCTAVE_OVERHANG * printed.has_detached_part
                area = (
                    printed.left,
                    printed.top - overhang * printed.staff_space,
                    printed.right,
                    printed.bottom + overhang * printed.staff_space,
                )
                empty_from += sign.width * space
                box = (x, top - overhang * step, empty_from, bottom + overhang * step)
                yield PrintedSignPatch(printed.source, area, box, printed.has_detached_part)
            if end - empty_from > MIN_EMPTY_STAFF:
                yield EmptyStaffPatch(placed.source.index, k, (empty_from, top, end, bottom))
            for character, across, down in sign.drawn:
                yield GlyphPatch(character, x + across * step, top + down * step, step)
        x = end
