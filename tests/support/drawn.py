"""Scores drawn stroke by stroke, whose layout is known without recognition. Lengths are staff spaces."""

from dataclasses import dataclass, field
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from engine.arrays import Array, Grey
from engine.folder import write_page_image
from engine.layout import Header, Layout, Measure, Page, Sign, System, Words
from engine.mesh import Mesh, make_system
from engine.recognise import settle_signs
from stand.reflow import Line, Score
from stand.reflow.material import glyphs

SPACE = 16  # pixels
MARGIN = 10  # staff spaces left of a system
NOTE_STEP = 3.5  # staff spaces from note to note
SUBPIXEL_BITS = 4  # of OpenCV's fixed-point coordinates
INK = 128  # grey level
NOTEHEAD_DISC = 0.8  # staff spaces: a disc this wide fits in a notehead, and in no stroke
MIN_NOTEHEAD_WIDTH = 1.15  # staff spaces; the ball of a clef is narrower


@dataclass
class Bar:
    """A measure of crotchets. Its changes are printed before the first note; a clef, on the lowest staff."""

    notes: int = 4
    clef: str | None = None
    key: int | None = None
    metre: tuple[int, int] | None = None
    flags: dict = field(default_factory=dict)  # further fields of its Measure


class Sheet:
    """A page to draw on. Points are in the units of a system."""

    def __init__(self, width: int = 110, height: int = 100) -> None:
        self.image = np.full((height * SPACE, width * SPACE), 255, np.uint8)
        self.systems: list[System] = []
        self._origin = np.zeros(2)

    def on(self, system: int) -> "Sheet":
        self._origin = np.array(self.systems[system].box[:2]) / SPACE
        return self

    def stroke(self, points: list, weight: float = 0.13) -> None:
        cv2.polylines(
            self.image,
            [self._fixed_point(points)],
            False,
            0,
            round(weight * SPACE),
            cv2.LINE_AA,
            SUBPIXEL_BITS,
        )

    def blot(self, x: float, y: float, width: float, height: float) -> None:
        axes = [round(side * SPACE / 2 * 2**SUBPIXEL_BITS) for side in (width, height)]
        cv2.ellipse(
            self.image, self._fixed_point([x, y]).tolist(), axes, 0, 0, 360, 0, -1, cv2.LINE_AA, SUBPIXEL_BITS
        )

    def slur(self, left: float, right: float, y: float, bow: float) -> list:
        points = [(left + (right - left) * t, y + 4 * bow * t * (1 - t)) for t in np.linspace(0, 1, 24)]
        self.stroke(points, 0.2)
        return points

    def write(self, text: str, x: float, y: float, size: float = 2.4) -> Words:
        area = self._letter(text, x, y, ImageFont.load_default(size * SPACE))
        return Words(text, area)

    def add_system(
        self, top: float, bars: list[Bar], clefs=("G2", "F4"), key=0, gap=6.0, left=MARGIN
    ) -> System:
        self._origin = np.array([left, top])
        tops = [k * (4 + gap) for k in range(len(clefs))]
        foot, signs, measures, clefs = tops[-1] + 4, [], [], list(clefs)
        x = max(self._sign(signs, "header", k, y, 0, clef=clefs[k]) for k, y in enumerate(tops))
        header = Header(x, x, x)
        if key:
            x = max(self._sign(signs, "header", k, y, x, key=key, under=clefs[k]) for k, y in enumerate(tops))
        header.key_end = header.end = x
        for bar in bars:
            start, role = (measures[-1].right, "change") if measures else (0.0, "header")
            if bar.clef:
                clefs[-1] = bar.clef
                x = self._sign(signs, "change", len(tops) - 1, tops[-1], x, clef=bar.clef)
            if bar.key is not None:
                x = max(
                    self._sign(signs, role, k, y, x, key=bar.key, under=clefs[k]) for k, y in enumerate(tops)
                )
            if bar.metre:
                x = max(self._sign(signs, role, k, y, x, metre=bar.metre) for k, y in enumerate(tops))
                header.end = header.end if measures else x
            for n in range(bar.notes):
                for y in tops:
                    at, level = x + 2.2 + NOTE_STEP * n, y + 3.5 - (n + len(measures)) % 3 / 2
                    self.blot(at, level, 1.3, 1.0)
                    self.stroke([(at + 0.58, level), (at + 0.58, level - 3.2)])
            x += NOTE_STEP * bar.notes + 1.5
            self.stroke([(x, 0), (x, foot)], 0.16)
            measures.append(Measure((0, 0, 0, 0), start, x, **bar.flags))
        self.stroke([(0, 0), (0, foot)], 0.16)
        lines = np.array([[[(0, y + k), (x, y + k)] for k in range(5)] for y in tops])
        for line in lines.reshape(-1, 2, 2):
            self.stroke(line, 0.07)
        system = make_system(list((lines + self._origin) * SPACE))
        system.measures, system.signs, system.header = measures, signs, header
        for measure in measures:
            measure.box = Mesh(system).box((measure.left, 0, measure.right, foot))
        self.systems.append(system)
        return system

    def page(self) -> Page:
        return Page(*self.image.shape[::-1], self.systems)

    def _sign(self, signs, role, staff, top, x, under=None, **value) -> float:
        [(kind, shown)] = value.items()
        if kind == "key":
            width, drawn = glyphs.key(shown, (under, 0))
        else:
            width, drawn = glyphs.clef((shown, 0), 5) if kind == "clef" else glyphs.metre(shown, 5)
        font = ImageFont.truetype(glyphs.FONT, 4 * SPACE)
        areas = np.array([self._letter(sign, x + across, top + down, font) for sign, across, down in drawn])
        left, right = float(areas[:, 0].min()), float(areas[:, 2].max())
        signs.append(Sign(kind, staff, left, right, role, leads=role == "change", **value))
        return x + width

    def _letter(self, text, x, y, font) -> tuple:
        mask, offset = font.getmask2(text, "L", anchor="ls")
        picture = Image.new("L", mask.size, 255)
        ImageDraw.Draw(picture).text((-offset[0], -offset[1]), text, 0, font, anchor="ls")
        inked = picture.point(lambda grey: 255 - grey).getbbox()
        picture = picture.crop(inked)
        left, top = ((self._origin + np.array([x, y])) * SPACE).round().astype(int) + offset + inked[:2]
        place = self.image[top : top + picture.height, left : left + picture.width]
        np.minimum(place, picture, out=place)
        corners = np.array([(left, top), (left + picture.width, top + picture.height)]) / SPACE - self._origin
        return tuple(corners.ravel().tolist())

    def _fixed_point(self, points) -> Array:
        return (((np.array(points) + self._origin) * SPACE - 0.5) * 2**SUBPIXEL_BITS).round().astype(np.int32)


def score_of(folder: Path, *sheets: Sheet) -> Score:
    layout = Layout(pages=[sheet.page() for sheet in sheets])
    settle_signs(layout)
    for index, sheet in enumerate(sheets):
        write_page_image(folder, index, sheet.image)
    return Score(folder, layout)


def noteheads(picture: Grey, line: Line) -> Array:
    """Return the x, y, width and height, in spaces, of each black notehead in a line."""
    side = round(NOTEHEAD_DISC * line.space)
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (side | 1, side | 1))
    solid = cv2.morphologyEx((picture < INK).view(np.uint8), cv2.MORPH_OPEN, disc)
    _, _, stats, middles = cv2.connectedComponentsWithStats(solid)
    found = np.column_stack([middles, stats[:, 2:4]])[1:] / line.space
    return found[found[:, 2] > MIN_NOTEHEAD_WIDTH]
