"""Draws what was found over a page, for checking by eye."""

from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.folder import encode_png, overlay_path, read_page_image, write_atomically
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
FRACTION = 4  # bits of a pixel that OpenCV's drawing keeps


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
            cv2.fillPoly(tints, [_fixed(_outline(mesh, area))], tint, shift=FRACTION)
    picture = np.minimum(picture, tints)
    for number, (system, mesh) in enumerate(zip(page.systems, meshes, strict=True), 1):
        _draw_system(_Pen(picture, mesh), system, number)
    return picture


def _draw_system(pen: "_Pen", system: System, number: int) -> None:
    bottom = system.staves[-1].bottom
    for staff in system.staves:
        for line in staff.lines:
            pen.line(np.array(line), LINES, 0.08)
    for measure in system.measures:
        pen.line(pen.mesh.to_page(measure.right, np.linspace(-1, bottom + 1, 8)), BAR_LINES, 0.2)
        pen.write(_measure_label(measure), measure.left + 0.4, -0.5, BAR_LINES)
    for sign in system.signs:
        staff = system.staves[sign.staff]
        pen.frame((sign.left, staff.top, sign.right, staff.bottom), SIGNS)
        pen.write(_sign_label(sign), sign.left, staff.bottom + 1.4, SIGNS)
    for words in system.words:
        pen.frame(words.area, WORDS)
    if system.doubts:
        pen.frame((-0.7, -0.7, system.length + 0.7, bottom + 0.7), DOUBT, 0.25)
    note = "; ".join([f"system {number}: {system.confidence:.0%}", *system.doubts])
    pen.write(note, 0, bottom + 3, DOUBT if system.doubts else LINES)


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


class _Pen:
    """Draws with lengths in one system's staff spaces."""

    def __init__(self, picture: Array, mesh: Mesh) -> None:
        self.picture, self.mesh = picture, mesh

    def line(self, pixels: Array, colour: Colour, width: float, closed: bool = False) -> None:
        thickness = max(1, round(width * self.mesh.space))
        cv2.polylines(self.picture, [_fixed(pixels)], closed, colour, thickness, cv2.LINE_AA, FRACTION)

    def frame(self, area: Box, colour: Colour, width: float = 0.1) -> None:
        self.line(_outline(self.mesh, area), colour, width, closed=True)

    def write(self, text: str, x: float, y: float, colour: Colour) -> None:
        place = self.mesh.to_page(x, y).round().astype(int).tolist()
        size = max(0.35, self.mesh.space / 22)
        for ink, thickness in (((255, 255, 255), round(2 * size) + 3), (colour, round(2 * size))):
            cv2.putText(
                self.picture, text, place, cv2.FONT_HERSHEY_SIMPLEX, size, ink, thickness, cv2.LINE_AA
            )


def _outline(mesh: Mesh, area: Box) -> Array:
    left, top, right, bottom = area
    across = np.linspace(left, right, 12)
    return np.concatenate([mesh.to_page(across, top), mesh.to_page(across[::-1], bottom)])


def _fixed(pixels: Array) -> Array:
    return np.asarray(np.round((pixels - 0.5) * 2**FRACTION), np.int32)
