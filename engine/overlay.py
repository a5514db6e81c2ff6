"""Draw what was found over a page, for checking by eye."""

from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.atomic_file import write_atomically
from engine.folder import encode_png, overlay_path, read_page_image
from engine.layout import Box, Measure, Page, Sign, System
from engine.mesh import Mesh

Colour = tuple[int, int, int]  # blue, green, red

LINES: Colour = (220, 130, 0)
BAR_LINES: Colour = (40, 150, 0)
SIGNS: Colour = (190, 40, 160)
WORDS: Colour = (140, 140, 0)
DOUBT: Colour = (30, 30, 230)
TINTS: Sequence[Colour] = ((255, 240, 220), (220, 250, 225))
DOUBT_TINT: Colour = (200, 200, 255)
SUBPIXEL_BITS = 4  # that OpenCV's drawing keeps

# Staff spaces
STAFF_LINE_WIDTH, BAR_LINE_WIDTH, FRAME_WIDTH, DOUBT_FRAME_WIDTH = 0.08, 0.2, 0.1, 0.25
BAR_LINE_OVERHANG, DOUBT_FRAME_MARGIN = 1, 0.7
LABEL_INDENT, LABEL_RISE = 0.4, 0.5  # of a measure's label, from its top left corner
SIGN_LABEL_DROP, SYSTEM_LABEL_DROP = 1.4, 3  # below the staff and the system

BAR_LINE_POINTS, OUTLINE_POINTS = 8, 12  # that follow the mesh's curve
FONT_PIXELS = 22  # the height of OpenCV's font at scale 1
MIN_FONT_SCALE = 0.35
HALO_PIXELS = 3  # of white, added to the letters' thickness


def write_overlay(job: tuple[Path, int, Page]) -> None:
    folder, index, page = job
    picture = draw_overlay(read_page_image(folder, index), page)
    write_atomically(overlay_path(folder, index), encode_png(picture))


def draw_overlay(image: Grey, page: Page) -> Array:
    """Return the upright page in colour, with its staves, measures, signs, words and doubts."""
    picture = cv2.cvtColor(image, cv2.COLOR_GRAY2BGR)
    tints = np.full_like(picture, 255)
    meshes = [Mesh(system) for system in page.systems]
    for system, mesh in zip(page.systems, meshes, strict=True):
        for index, measure in enumerate(system.measures):
            area = (measure.left, 0, measure.right, system.staves[-1].bottom)
            tint = DOUBT_TINT if measure.doubts else TINTS[index % 2]
            cv2.fillPoly(tints, [_fixed_point(_outline(mesh, area))], tint, shift=SUBPIXEL_BITS)
    picture = np.minimum(picture, tints)
    for number, (system, mesh) in enumerate(zip(page.systems, meshes, strict=True), 1):
        _draw_system(_OverlayPen(picture, mesh), system, number)
    return picture


def _draw_system(pen: "_OverlayPen", system: System, number: int) -> None:
    bottom = system.staves[-1].bottom
    for staff in system.staves:
        for line in staff.lines:
            pen.line(np.array(line), LINES, STAFF_LINE_WIDTH)
    for measure in system.measures:
        ys = np.linspace(-BAR_LINE_OVERHANG, bottom + BAR_LINE_OVERHANG, BAR_LINE_POINTS)
        pen.line(pen.mesh.to_page(measure.right, ys), BAR_LINES, BAR_LINE_WIDTH)
        pen.write(_measure_label(measure), measure.left + LABEL_INDENT, -LABEL_RISE, BAR_LINES)
    for sign in system.signs:
        staff = system.staves[sign.staff]
        pen.frame((sign.left, staff.top, sign.right, staff.bottom), SIGNS)
        pen.write(_sign_label(sign), sign.left, staff.bottom + SIGN_LABEL_DROP, SIGNS)
    for words in system.words:
        pen.frame(words.area, WORDS)
    if system.doubts:
        margin = DOUBT_FRAME_MARGIN
        pen.frame((-margin, -margin, system.length + margin, bottom + margin), DOUBT, DOUBT_FRAME_WIDTH)
    note = "; ".join([f"system {number}: {system.confidence:.0%}", *system.doubts])
    pen.write(note, 0, bottom + SYSTEM_LABEL_DROP, DOUBT if system.doubts else LINES)


def _measure_label(measure: Measure) -> str:
    parts = (
        measure.number,
        measure.bars > 1 and f"x{measure.bars}",
        measure.repeat_start and "|:",
        measure.ending and f"[{','.join(map(str, measure.ending))}.",
        measure.repeat_end and ":|",
        *(name for name in ("segno", "coda", "to_coda", "fine", "fermata") if getattr(measure, name)),
        measure.jump,
    )
    return " ".join(str(part) for part in parts if part)


def _sign_label(sign: Sign) -> str:
    if sign.metre:
        return f"{sign.metre[0]}/{sign.metre[1]}"
    return sign.clef or f"{sign.key or 0:+}"


class _OverlayPen:
    """Draws with lengths in one system's staff spaces."""

    def __init__(self, picture: Array, mesh: Mesh) -> None:
        self.picture, self.mesh = picture, mesh

    def line(self, pixels: Array, colour: Colour, width: float, closed: bool = False) -> None:
        thickness = max(1, round(width * self.mesh.space))
        cv2.polylines(
            self.picture, [_fixed_point(pixels)], closed, colour, thickness, cv2.LINE_AA, SUBPIXEL_BITS
        )

    def frame(self, area: Box, colour: Colour, width: float = FRAME_WIDTH) -> None:
        self.line(_outline(self.mesh, area), colour, width, closed=True)

    def write(self, text: str, x: float, y: float, colour: Colour) -> None:
        place = self.mesh.to_page(x, y).round().astype(int).tolist()
        size = max(MIN_FONT_SCALE, self.mesh.space / FONT_PIXELS)
        for ink, thickness in (((255, 255, 255), round(2 * size) + HALO_PIXELS), (colour, round(2 * size))):
            cv2.putText(
                self.picture, text, place, cv2.FONT_HERSHEY_SIMPLEX, size, ink, thickness, cv2.LINE_AA
            )


def _outline(mesh: Mesh, area: Box) -> Array:
    left, top, right, bottom = area
    across = np.linspace(left, right, OUTLINE_POINTS)
    return np.concatenate([mesh.to_page(across, top), mesh.to_page(across[::-1], bottom)])


def _fixed_point(pixels: Array) -> Array:
    return np.asarray(np.round((pixels - 0.5) * 2**SUBPIXEL_BITS), np.int32)
