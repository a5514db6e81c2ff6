"""Print an engraved system's notes and signs in one house style, or one hand, and label them."""

from itertools import pairwise
from random import Random

import numpy as np

from engine.arrays import Array
from training import glyphs, punches
from training.engrave import Mark
from training.handwriting import WAYS, Writer
from training.sheet import Label, Sheet, StaffLabels

ROMAN = ("OldStandard-Regular.ttf", "C059-Roman.otf", "NimbusRoman-Regular.otf", "NimbusSans-Regular.otf")
BOLD = ("OldStandard-Bold.ttf", "C059-Bold.otf", "NimbusRoman-Bold.otf", "NimbusSans-Bold.otf")
ITALIC = ("OldStandard-Italic.ttf", "C059-Italic.otf", "C059-BdIta.otf", "NimbusRoman-BoldItalic.otf")
SCRIPT = ("DancingScript-Regular.otf", "DancingScript-Bold.otf", "ComicNeue-BoldItalic.otf")
NAMES = {
    **{"E0A2": "noteheadWhole", "E0A3": "noteheadHalf", "E0A4": "noteheadBlack", "E0A9": "noteheadBlack"},
    **{"E4E2": "restDoubleWhole", "E4E3": "restWhole", "E4E4": "restHalf", "E4E5": "restQuarter"},
    **{"E4E6": "rest8th", "E4E7": "rest16th", "E4E8": "rest32nd", "E4E9": "rest64th"},
    **{"E260": "accidentalFlat", "E261": "accidentalNatural", "E262": "accidentalSharp"},
    **{"E263": "accidentalDoubleSharp", "E264": "accidentalDoubleFlat", "E500": "repeat1Bar"},
    **{f"E08{digit}": f"timeSig{digit}" for digit in range(10)},
    **{"E08A": "timeSigCommon", "E08B": "timeSigCutCommon", "E047": "segno", "E048": "coda"},
    **{"E4C0": "fermata", "E4C1": "fermata", "E883": "tuplet3", "E886": "tuplet6"},
    **{"E240": "flag8thUp", "E241": "flag8thDown", "E242": "flag16thUp", "E243": "flag16thDown"},
    **{"E244": "flag16thUp", "E245": "flag16thDown"},
}
CLEF_CODES = {"G": "E050", "F": "E062", "C": "E05C", "T": "E06D", "p": "E069"}
CLEF_LETTERS = {"E050": "G", "E07A": "G", "E052": "G", "E062": "F", "E07C": "F", "E05C": "C", "E07B": "C"}
RARE_CLEFS = (
    "C1",
    "C1",
    "C2",
    "C3",
    "C3",
    "C3",
    "C4",
    "C4",
    "C4",
    "C5",
    "G1",
    "F3",
    "G2-8",
    "G2-8",
    "G2+8",
    "F4-8",
    "percussion",
)


class Printer:
    """The fonts and weights of one page."""

    def __init__(self, sheet: Sheet, rng: Random, handwritten: bool) -> None:
        self.sheet, self.rng = sheet, rng
        self.writer = Writer(rng) if handwritten else None
        self.outlines: dict[str, glyphs.Outline] = {}
        self.roman, self.bold, self.italic = (
            rng.choice(SCRIPT if handwritten else f) for f in (ROMAN, BOLD, ITALIC)
        )
        self.stem = rng.uniform(0.07, 0.17)
        self.ledger = rng.uniform(0.1, 0.24)
        self.beam = rng.uniform(-0.07, 0.1)
        self.dot = rng.uniform(0.14, 0.3)
        self.dot_shift = np.array([rng.uniform(-0.15, 0.15) + rng.choice([0, 0, 0.3, 0.6]), 0])
        self.accidental_shift = rng.uniform(-0.2, 0.3)
        self.unsteady = rng.choice([0, 0.03, 0.06])  # how far a punch lands from its place
        self.tremolos = rng.choice([0, 0, 0, 0.1])
        self.bend = rng.choice([0, 0.03, 0.05, 0.08])
        self.head_size = rng.choice([1, 1, rng.uniform(0.78, 1.1)])
        self.weights: dict[str, float] = {}
        self.own_digits = rng.random() < 0.3
        self.digit_size = np.array([rng.uniform(0.7, 1.15), rng.uniform(0.82, 1.05)])
        self.small_clef = rng.uniform(0.6, 1.0)
        self.rare_clefs = rng.choice([0, 0.15, 0.7])
        self.text_tuplets = rng.random() < 0.6

    def outline(self, code: str) -> glyphs.Outline:
        if code not in self.outlines:
            rng, found = self.rng, glyphs.choices(code)
            outline = rng.choice(found) if found else []
            if code == "E05C" and rng.random() < 0.35:
                outline = punches.ladder_clef(rng)
            if "E0A2" <= code <= "E0A4":  # stems were placed for the engraver's own noteheads
                low, high = glyphs.bounds(glyphs.smufl("Leipzig", code))
                tall = np.array([1, rng.uniform(0.92, 1.2)])
                outline = punches.notehead(code, rng) if rng.random() < 0.45 else outline
                outline = glyphs.fit(outline, low * tall, high * tall)
            elif outline:
                stretch = [rng.uniform(0.8, 1.2), rng.uniform(0.85, 1.12)]
                stretch = list(self.digit_size) if "E080" <= code <= "E089" else stretch
                outline = [contour * stretch for contour in punches.bent(outline, self.bend, rng)]
                self.weights[code] = rng.choice([0, 0, 0, 0.06, 0.11]) if self.bend else 0
            self.outlines[code] = outline
        return self.outlines[code]

    def glyph(self, code: str, at: Array, size: float) -> tuple[float, float, float, float] | None:
        """Draw a glyph and return its box."""
        pen = 0.0
        if self.writer and "E0A2" <= code <= "E0A4":
            off = np.array([0.6, 0]) + self.writer.noise.normal(0, [0.12, 0.07])
            drawn = [(self.writer.notehead(code != "E0A4") + off) * size + at]
            self.sheet.line(drawn[0], pen := min(0.2, self.writer.pen))
            if code == "E0A4":
                self.sheet.fill(drawn)
        elif self.writer and code in WAYS:
            drawn, pen = [stroke * size + at for stroke in self.writer.glyph(code)], self.writer.pen
            for stroke in drawn:
                if len(stroke) == 1:
                    self.sheet.dot(stroke[0, 0], stroke[0, 1], self.dot)
                self.sheet.line(stroke, pen)
        elif self.own_digits and "E080" <= code <= "E089":
            drawn = [shape * size * self.digit_size + at for shape in punches.digit(code[3], self.rng)]
            for shape in drawn:
                self.sheet.fill([shape])
        elif drawn := [contour * size + at for contour in self.outline(code)]:
            if "E080" <= code <= "E089" and self.rng.random() < 0.7:
                del self.outlines[code]  # digits are rare, so each is in another font
            self.sheet.fill(drawn)
            for contour in drawn if (pen := self.weights.get(code, 0)) else ():
                self.sheet.line(contour, pen)
        else:
            return None
        low, high = glyphs.bounds(drawn)
        return low[0] - pen / 2, low[1] - pen / 2, high[0] + pen / 2, high[1] + pen / 2

    def sign(self, code: str, x: float, y: float, size: float, staff: StaffLabels) -> Label | None:
        """Draw a glyph, and label it at its middle if it is one that the network must know."""
        box = self.glyph(code, np.array([x, y]), size)
        if box is None or code not in NAMES:
            return None
        staff.labels.append(Label(NAMES[code], (box[0] + box[2]) / 2, (box[1] + box[3]) / 2, box))
        return staff.labels[-1]

    def clef(self, name: str, x: float, size: float, staff: StaffLabels) -> None:
        line = int(name[1]) if name[1].isdigit() else 3
        y = staff.middle + (3 - line) * staff.space
        box = self.glyph(CLEF_CODES[name[0]], np.array([x, y]), size)
        if box:
            middle = (box[0] + box[2]) / 2
            if name.endswith("8"):
                foot = box[3] + 1.0 if "-" in name else box[1] + 0.1
                self.sheet.text("8", middle, foot, self.italic, 1.5, centred=True)
            staff.labels.append(Label(name, middle, staff.middle, box))

    def _slip(self) -> Array:
        return np.array([self.rng.gauss(0, self.unsteady) for _ in range(2)])

    def stroke(self, points: Array, width: float, loose: float = 1.0) -> None:
        if self.writer:
            for start, end in pairwise(points):
                self.sheet.line(
                    self.writer.line(start, end, loose), self.writer.pen * self.rng.uniform(0.8, 1.1)
                )
        else:
            self.sheet.line(points, width)

    def mark(self, mark: Mark, staff: StaffLabels) -> None:
        x, y = mark.points[0]
        if mark.shape == "glyph":
            self._glyph_mark(mark, staff)
        elif mark.shape == "text":
            font = {"syl": self.roman, "tempo": self.bold}.get(mark.role, self.italic)
            self.sheet.text("".join(c for c in mark.text[:30] if c < "\u2100"), x, y, font, 2.0)
        elif mark.shape == "dot":
            x, y = mark.points[0] + self.dot_shift + self._slip() * 1.5
            self.sheet.dot(x, y, r := self.dot * staff.space)
            staff.labels.append(Label("augmentationDot", x, y, (x - r, y - r, x + r, y + r)))
        elif mark.shape == "fill":
            self._fill_mark(mark, staff)
        elif mark.role == "octave" and abs(mark.points[-1, 0] - x) > 1:
            dash, step = self.rng.choice([(0.05, 0.5), (0.4, 0.8), (0.7, 1.2)])
            for left in np.arange(x, mark.points[-1, 0], step):
                self.sheet.line([[left, y], [left + dash, y]], 0.14)
            staff.strokes.append(("octaveLine", mark.points - [[1.5, 0], [0, 0]]))
        elif len(mark.points) > 8:
            self.sheet.line(mark.points, 0.12)
        else:
            points = mark.points
            if self.writer and mark.role == "stem":  # a quick hand leaves a gap, or crosses the head
                points = points + np.array(
                    [[0, np.sign(points[1, 1] - points[0, 1]) * self.writer.gap()], [0, 0]]
                )
            self.stroke(points, {"ledgerLines": self.ledger, "stem": self.stem}.get(mark.role, 0.1))
            if mark.role == "stem":
                staff.strokes.append(("stem", mark.points))
                if abs(np.ptp(points[:, 1]) - 3.3) < 0.1 and self.rng.random() < self.tremolos:
                    for k in range(self.rng.randint(1, 3)):
                        at = points[0] + (points[1] - points[0]) * (0.42 + 0.2 * k)
                        self.sheet.fill([at + np.array([[-0.6, 0], [0.6, -0.4], [0.6, 0], [-0.6, 0.4]])])

    def _fill_mark(self, mark: Mark, staff: StaffLabels) -> None:
        points = mark.points
        if mark.role.startswith("beam") and len(points) == 4:
            spine = np.array([points[0] + points[3], points[1] + points[2]]) / 2
            staff.strokes.append(("beam", spine))
            if self.writer:
                self.sheet.line(self.writer.line(*spine), self.writer.pen * 1.35)
                return
            points = points + np.sign(points[:, 1:] - spine[[0, 1, 1, 0], 1:]) * [0, self.beam]
        elif mark.role in ("tie", "slur"):
            self.sheet.line(points[:16], self.writer.pen * 0.8 if self.writer else 0.06)
            if mark.role == "tie":
                staff.strokes.append(("tie", points[:16:3]))
            if self.writer:
                return
        self.sheet.fill([points])

    def _glyph_mark(self, mark: Mark, staff: StaffLabels) -> None:
        (x, y), code, rng = mark.points[0] + self._slip(), mark.text, self.rng
        if mark.role == "accid":
            x += self.accidental_shift
            if rng.random() < 0.04:  # a reminder, in brackets
                x -= 0.5
                for bracket, away in zip(
                    rng.choice([("E26A", "E26B"), ("E26C", "E26D")]), (-0.6, 0.95), strict=True
                ):
                    self.glyph(bracket, np.array([x + away, y]), 1)
        elif mark.role == "notehead":
            x += 1.25 * mark.size * (1 - self.head_size) * (mark.facts.get("stem") == 1)
            mark.size *= self.head_size
        if mark.role == "clef":
            name = (
                f"{CLEF_LETTERS.get(code, 'G')}{min(5, max(1, round(3 + (staff.middle - y) / staff.space)))}"
            )
            small = code in ("E07A", "E07B", "E07C")
            if rng.random() < self.rare_clefs or name not in ("G2", "F4", "C3", "C4"):
                name = rng.choice(("G2", "F4", "C3", "C4") if small else RARE_CLEFS)
            self.clef(name, x, mark.size * (self.small_clef if small else 1), staff)
        elif mark.role == "arpeg":
            wave = np.linspace(0, 1, 9)
            across = x - 0.4 + 0.18 * np.sin(wave * 2 * np.pi)
            self.sheet.line(np.stack([across, y - 0.8 * wave], 1), self.ledger * 1.6)
        elif code in ("E883", "E886") and (self.text_tuplets or self.writer):
            if box := self.sheet.text(code[3], x, y, self.italic, rng.uniform(1.7, 2.2)):
                staff.labels.append(Label(NAMES[code], (box[0] + box[2]) / 2, (box[1] + box[3]) / 2, box))
        elif label := self.sign(code, x, y, mark.size, staff):
            label.facts = mark.facts | {"on_line": mark.on_line}
            if label.kind.startswith(("notehead", "accidental")):
                label.y = y
            if mark.role == "keyAccid":
                label.kind = label.kind.replace("accidental", "key").replace("Double", "")
