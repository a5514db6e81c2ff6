"""Outlines of music glyphs from many fonts, all in SMuFL's places, in staff spaces with y down."""

import re
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import verovio
from fontTools.pens.basePen import BasePen
from fontTools.svgLib.path import parse_path
from fontTools.ttLib import TTFont

from engine.arrays import Array

Outline = list[Array]

SMUFL_FONTS = ("Leipzig", "Bravura", "Leland", "Gootville", "Petaluma")
EMMENTALER = {
    "E050": "clefs.G",
    "E062": "clefs.F",
    "E05C": "clefs.C clefs.varC",
    "E06D": "clefs.tab",
    "E069": "clefs.percussion clefs.varpercussion",
    "E08A": "timesig.C44",
    "E08B": "timesig.C22",
    "E0A2": "noteheads.s0",
    "E0A3": "noteheads.s1",
    "E0A4": "noteheads.s2",
    "E260": "accidentals.flat",
    "E261": "accidentals.natural",
    "E262": "accidentals.sharp",
    "E263": "accidentals.doublesharp",
    "E264": "accidentals.flatflat",
    "E4E5": "rests.2 rests.2classical rests.2z",
    "E4E6": "rests.3",
    "E4E7": "rests.4",
    "E4E8": "rests.5",
    "E240": "flags.u3",
    "E241": "flags.d3",
    "E242": "flags.u4",
    "E243": "flags.d4",
    "E047": "scripts.segno",
    "E048": "scripts.coda scripts.varcoda",
    "E4C0": "scripts.ufermata",
    "E4C1": "scripts.dfermata",
}
DIGITS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
EMMENTALER |= {f"E08{digit}": name for digit, name in enumerate(DIGITS)}
UNICODE = {"E050": 0x1D11E, "E062": 0x1D122, "E05C": 0x1D121, "E08A": 0x1D134, "E08B": 0x1D135}
UNICODE |= {"E260": 0x266D, "E261": 0x266E, "E262": 0x266F, "E4E5": 0x1D13D, "E4E6": 0x1D13E}
UNICODE |= {"E4E7": 0x1D13F, "E047": 0x1D10B, "E048": 0x1D10C}
UNICODE_FONTS = ("FreeSerif.ttf", "Symbola_hint.ttf", "Euterpe.ttf")
DIGIT_FONTS = ["OldStandard-Bold.ttf", "C059-Bold.otf", "URWBookman-Demi.otf", "DejaVuSerif-Bold.ttf"]
DIGIT_FONTS += ["P052-Bold.otf", "NimbusRoman-Bold.otf", "NimbusSans-Bold.otf"]


@cache
def font_file(name: str) -> Path:
    for folder in ("/usr/share/fonts", "/usr/share/lilypond"):
        if found := next(Path(folder).rglob(name), None):
            return found
    raise SystemExit(f"The font {name} is missing: scripts/train installs it.")


class _Pen(BasePen):
    def __init__(self, glyphs: Any = None) -> None:
        super().__init__(glyphs)
        self.contours: list[list[Any]] = []

    def _moveTo(self, point: Any) -> None:
        self.contours.append([point])

    def _lineTo(self, point: Any) -> None:
        self.contours[-1].append(point)

    def _curveToOne(self, *points: Any) -> None:
        a, b, c, d = np.array([self.contours[-1][-1], *points], float)
        for t in (0.25, 0.5, 0.75, 1):
            self._lineTo((1 - t) ** 3 * a + 3 * t * (1 - t) * ((1 - t) * b + t * c) + t**3 * d)

    def outline(self) -> Outline:
        return [np.array(contour, float) * [0.004, -0.004] for contour in self.contours]


@cache
def smufl(font: str, code: str) -> Outline:
    path = Path(verovio.__file__).parent / "data" / font / f"{code}.xml"
    pen = _Pen()
    for data in re.findall(r' d="([^"]*)"', path.read_text() if path.exists() else ""):
        parse_path(data, pen)
    return pen.outline()


def bounds(outline: Outline) -> tuple[Array, Array]:
    points = np.vstack(outline)
    return points.min(0), points.max(0)


def fit(outline: Outline, low: Array, high: Array) -> Outline:
    a, b = bounds(outline)
    return [(contour - a) / (b - a) * (high - low) + low for contour in outline]


@cache
def _font(name: str) -> Any:
    return TTFont(font_file(name))


def _borrowed(font: str, name: str | int, code: str) -> Outline:
    glyphs = _font(font).getGlyphSet()
    pen = _Pen(glyphs)
    glyph = _font(font).getBestCmap().get(name, name)
    if glyph not in glyphs:
        return []
    glyphs[glyph].draw(pen)
    low, high = bounds(smufl("Leland", code) or smufl("Bravura", code))
    if name in ("rests.2classical", "rests.2z"):
        low, high = np.array([0, -0.9]), np.array([1.05, 1.05])
    return fit(pen.outline(), low, high)


@cache
def choices(code: str) -> list[Outline]:
    """Return every font's outline for a glyph."""
    found = [smufl(font, code) for font in SMUFL_FONTS]
    for font in ("emmentaler-20.otf", "emmentaler-13.otf"):
        found += [_borrowed(font, name, code) for name in EMMENTALER.get(code, "").split()]
    if code in UNICODE:
        found += [_borrowed(font, UNICODE[code], code) for font in UNICODE_FONTS]
    if "E080" <= code <= "E089":
        found += [_borrowed(font, ord(code[3]), code) for font in DIGIT_FONTS]
    if code == "E062":
        found += [_old_bass_clef(font) for font in ("Bravura", "Leipzig")]
    return [outline for outline in found if outline]


def _old_bass_clef(font: str) -> Outline:
    """The nineteenth century's bass clef curls the other way."""
    curl, *dots = sorted(smufl(font, "E062"), key=len, reverse=True)
    return [*fit([-curl], np.array([0, -1.0]), np.array([2.0, 1.6])), *dots]
