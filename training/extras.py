"""What the source scores seldom hold: fingering, endings, long rests, tablature, and look-alikes."""

from itertools import pairwise

import numpy as np

from training.engrave import Mark
from training.printer import BOLD, ITALIC, ROMAN, Printer
from training.sheet import Label, StaffLabels

_PROSE = """Allegro Andante Menuetto Trio D.C. Fine D.S. al Coda cresc. dim. rit. legato Sonata No. Op. Var.
II. I. Pianoforte Violino Edition the and of little Moderato con moto sempre dolce (126) 12 34 57 108 a) b)
Ped. * sf Minuetto Rondo Scherzo Solo pizz. arco Largo Presto Vivace poco più mosso Tempo espress. Quartett
Ballade"""
WORDS = _PROSE.split()
CLUTTER = ("E650", "E655", "E655", "E520", "E522", "E524", "E566", "E567", "E56C", "E4AC", "E4A0", "E614")
CHORDS = ("C", "G7", "Am", "F", "Dm7", "Bb", "E", "D/F#", "C#m", "A7")
ENDING_STYLES = ("{}.", "{}.", "{}.", "{}", "{}ª", "{}º", "{}ma", "({})")


def fingering(printer: Printer, staff: StaffLabels, share: float) -> None:
    rng = printer.rng
    font, size = rng.choice(ROMAN + BOLD + BOLD), rng.uniform(1.3, 1.9)
    for head in [label for label in staff.labels if label.kind.startswith("notehead")]:
        if rng.random() < share:
            side = rng.choice([-1, 1])
            for away in (1.3, 1.8, 2.6, 3.4, 4.4, 5.2):
                foot = head.y + side * away + 0.55
                if printer.sheet.text(rng.choice("12345"), head.x, foot, font, size, shy=True, centred=True):
                    break


def endings(printer: Printer, staff: StaffLabels, bar_lines: list[float]) -> None:
    rng, sheet = printer.rng, printer.sheet
    if len(bar_lines) < 2:
        return
    first = rng.randrange(len(bar_lines) - 1)
    edges = [bar_lines[first], *bar_lines[first + rng.choice([1, 1, 2]) :]][:3]
    if len(edges) < 2:
        return
    floor, hook = staff.middle - staff.reach, rng.uniform(1.6, 2.8)
    heights = floor - np.arange(rng.uniform(2.2, 6), 7.6, 0.5)
    y = next((y for y in heights if not sheet.window(edges[0], y - 0.3, edges[-1], y + 1.2).any()), None)
    if y is None:
        return
    font, style, width = (
        rng.choice(BOLD + ROMAN + ITALIC[:2]),
        rng.choice(ENDING_STYLES),
        rng.uniform(0.09, 0.2),
    )
    size, inset = rng.uniform(1.7, 2.6), rng.uniform(0.4, 1.4)
    numbers = rng.choices([[[1], [2]], [[2]], [[1, 2], [3]], [[1, 2, 3], [4]]], [7, 1.5, 1, 0.7])[0]
    slant = rng.choice([0.2, 0.2, 0.2, 0.2, rng.uniform(0.4, 1.2)])
    drop = rng.choice([0.45, 0.45, rng.uniform(0.1, 0.8), rng.uniform(-0.9, 0.2)])
    if rng.random() < 0.25:
        hook = floor - y - rng.uniform(0, 0.5)
    for passes, (left, right) in zip(numbers, pairwise(edges), strict=False):
        corners = [[left + 0.2, y + hook], [left + slant, y], [right - slant, y], [right - 0.2, y + hook]]
        printer.stroke(np.array(corners[: 4 if 1 in passes or rng.random() < 0.5 else 3]), width)
        staff.strokes.append(("endingLine", np.array(corners[1:3])))
        x = left + slant + inset + (rng.random() < 0.12) * max(0, (right - left) / 2 - 2)
        for number in passes:
            if box := sheet.text(style.format(number), x, y + drop + size * 0.7, font, size):
                staff.labels.append(Label(f"ending{number}", x + size / 4, (box[1] + box[3]) / 2, box))
                x = box[2] + 0.5


def octave_line(printer: Printer, staff: StaffLabels) -> None:
    """Draw an 8 and its broken line wherever there is room. No note is labelled by pitch, so none moves."""
    rng, sheet = printer.rng, printer.sheet
    side, left = rng.choice([-1, -1, -1, 1]), rng.uniform(staff.left + 4, staff.right - 10)
    right = min(staff.right, left + rng.uniform(8, 70))
    heights = staff.middle + side * np.arange(rng.uniform(3.5, 8), 9.6, 0.5)
    y = next((y for y in heights if not sheet.window(left, y - 0.8, right, y + 0.8).any()), None)
    text = rng.choice(["8", "8", "8", "8va" if side < 0 else "8vb", "8a", "(8)"])
    if y is None or not (box := sheet.text(text, left, y + rng.uniform(0.5, 1.3), rng.choice(ITALIC), 2.2)):
        return
    dash, width = rng.choice([0.02, 0.02, 0.25, 0.5, 0.9]), rng.uniform(0.07, 0.14)
    for x in np.arange(box[2] + 0.3, right, dash + rng.uniform(0.35, 0.8)):
        sheet.line([[x, y], [x + dash, y]], width if dash > 0.1 else 2 * width)
    sheet.line([[right, y], [right, y - side * rng.choice([0, 1])]], width)
    staff.strokes.append(("octaveLine", np.array([[left, y], [right, y]])))


def long_rest(printer: Printer, staff: StaffLabels, mark: Mark) -> None:
    """Draw a rest of several bars, as a bar or in the old way, under its count."""
    rng, sheet, y = printer.rng, printer.sheet, staff.middle
    left, right = mark.points[:, 0].min(), mark.points[:, 0].max()
    middle, count = (
        (left + right) / 2,
        rng.choice([rng.randint(1, 9), rng.randint(2, 9), rng.randint(10, 99)]),
    )
    if 1 < count < 9 and rng.random() < 0.3:
        blocks = (
            [(0.5, -1, 1)] * (count // 4)
            + [(0.5, -1, 0)] * (count % 4 // 2)
            + [(1.2, -1, -0.5)] * (count % 2)
        )
        left = right = middle - 0.8 * len(blocks) + 0.5
        for width, top, bottom in blocks:
            sheet.block(right, y + top, right + width, y + bottom)
            right += 1.6
    else:
        half, serif = rng.uniform(0.25, 0.5), rng.uniform(0.7, 1.1)
        sheet.block(left, y - half, right, y + half)
        for x in (left, right):
            sheet.block(x - 0.08, y - serif, x + 0.08, y + serif)
    staff.labels.append(Label("restHBar", middle, y, (left, y - 1, right, y + 1)))
    size, above = rng.uniform(0.75, 1.05), rng.uniform(3.2, 4.4)
    for place, digit in enumerate(str(count)):
        printer.sign(
            f"E08{digit}", middle + (place - len(str(count)) / 2) * 1.7 * size, y - above, size, staff
        )


def above_the_staff(printer: Printer, staff: StaffLabels, bar_lines: list[float], lead_sheet: bool) -> None:
    """Add segno and coda signs, and what they and the endings could be taken for."""
    rng, sheet = printer.rng, printer.sheet
    for x in bar_lines:
        draw, y = rng.random(), staff.middle - staff.reach - rng.uniform(1, 3)
        if sheet.window(x - 1.5, y - 3, x + 5, y + 0.3).any():
            continue
        if draw < 0.09:
            printer.sign(
                rng.choice(["E047", "E048"]), x + rng.uniform(-1.5, 0.5), y, rng.uniform(0.65, 1.05), staff
            )
        elif draw < 0.11:
            printer.sign("E4C0", x - 1.2, y + 0.5, 1, staff)
        elif draw < 0.2:
            text = rng.choice([str(rng.randint(1, 240)), str(rng.randint(1, 30)), rng.choice("ABCDEFGHK")])
            box = sheet.text(text, x - 0.5, y, rng.choice(ROMAN + BOLD + ITALIC), rng.uniform(1.5, 2.8))
            if box and rng.random() < 0.4:
                corners = np.array(box)[[0, 1, 2, 1, 2, 3, 0, 3, 0, 1]].reshape(-1, 2)
                sheet.line(corners + np.sign(corners - corners[:4].mean(0)) * 0.4, 0.12)
        elif draw < 0.26:
            sheet.text(" ".join(rng.sample(WORDS, 2)), x, y, rng.choice(BOLD + ITALIC), 2.2, shy=True)
        elif draw < 0.28:  # a barré
            sheet.text(rng.choice(["CII", "CV", "III"]), x + 1, y, printer.roman, 1.8)
            sheet.line([[x + 4.5, y - 1], [x + 12, y - 1], [x + 12, y]], 0.1)
        elif lead_sheet:
            sheet.text(rng.choice(CHORDS), x + 1.5, y, printer.roman, 2.4, shy=True)
            if draw > 0.8 and not sheet.window(x + 5, y - 4.5, x + 10, y).any():
                _chord_grid(printer, x + 5.5, y - 4)


def heading(printer: Printer, x: float, y: float, *, shy: bool = False) -> None:
    """Write large words, whose round letters pass for digits and coda signs."""
    rng = printer.rng
    text = " ".join(rng.sample(WORDS, rng.randint(1, 3)))
    font = printer.italic if printer.writer else rng.choice(ROMAN + BOLD + ITALIC)
    printer.sheet.text(
        text.upper() if rng.random() < 0.35 else text, x, y, font, rng.uniform(2.2, 4.2), shy=shy
    )


def clutter(printer: Printer, staff: StaffLabels) -> None:
    """Add what pianists' editions are full of: pedal marks, ornaments, dynamics and long slurs."""
    rng, sheet = printer.rng, printer.sheet
    for _ in range(rng.choice([0, 0, 2, 6])):
        x, y = (
            rng.uniform(staff.left + 6, staff.right),
            staff.middle + rng.choice([-1, 1]) * rng.uniform(4, 8),
        )
        draw = rng.random()
        if draw < 0.2:
            heading(printer, x, y, shy=True)
        elif draw < 0.24 and not sheet.window(x - 0.5, staff.middle - 2, x + 0.5, staff.middle + 2).any():
            for top in np.arange(-2, 2, rng.uniform(0.6, 1)) + staff.middle:  # it parts a bar, but ends none
                sheet.line([[x, top], [x, top + 0.25]], 0.14)
        elif draw < 0.3:  # "cresc. - - -" is no octave line
            if box := sheet.text(rng.choice(["cresc.", "dim.", "rit."]), x, y, printer.italic, 2, shy=True):
                for left in box[2] + np.arange(1, rng.uniform(5, 30), rng.uniform(1.5, 4)):
                    sheet.line([[left, y - 0.3], [left + 0.5, y - 0.3]], 0.12)
        elif draw < 0.42:
            across, length = np.linspace(0, 1, 20), rng.uniform(3, 50)
            rise = (
                np.sign(y - staff.middle)
                * rng.uniform(0.6, 2)
                * np.sin(across * np.pi) ** rng.uniform(0.3, 1)
            )
            if not sheet.window(x, y - 1.5, x + length, y + 1.5).any():
                sheet.line(np.stack([x + length * across, y + rise], 1), rng.uniform(0.1, 0.25))
        elif not sheet.window(x, y - 2, x + 3, y + 0.5).any():
            printer.glyph(rng.choice(CLUTTER), np.array([x, y]), rng.uniform(0.8, 1.1))


def _chord_grid(printer: Printer, x: float, y: float) -> None:
    for k in range(6):
        printer.sheet.line([[x + 0.7 * k, y], [x + 0.7 * k, y + 3.6]], 0.09)
    for k in range(5):
        printer.sheet.line([[x, y + 0.9 * k], [x + 3.5, y + 0.9 * k]], 0.09)
        printer.sheet.dot(x + 0.7 * k, y + 0.45 + 0.9 * printer.rng.randrange(4), 0.25)


def tablature(printer: Printer, staff: StaffLabels, marks: list[Mark]) -> None:
    """Fill a tablature or one-line staff, with the rhythm of the notes that it replaces."""
    rng = printer.rng
    printer.clef("TAB" if staff.lines > 1 else "percussion", staff.left + 0.8, staff.reach / 3.2 + 0.3, staff)
    for x in sorted({round(mark.points[0, 0]) for mark in marks if mark.role == "notehead"}):
        if staff.lines > 1:
            y = staff.middle - staff.reach + staff.space * rng.randrange(staff.lines)
            printer.sheet.text(str(rng.randint(0, 12)), x, y + 0.6, printer.bold, 1.7)
        elif label := printer.sign("E0A4", x, staff.middle, 1, staff):
            label.facts = {"value": 3, "stem": 1}
            printer.stroke(np.array([[x + 1.2, staff.middle], [x + 1.2, staff.middle - 3.5]]), printer.stem)


def prose(printer: Printer, top: float, bottom: float) -> None:
    """Fill free paper with titles, paragraphs, rules and frames."""
    rng, sheet = printer.rng, printer.sheet
    size, y = rng.choice([1.2, 1.6, 2.2, 3.5, 6]), top
    font, leading = (
        rng.choice((*ROMAN, *BOLD, *ITALIC, printer.italic, "NanumGothic.ttf")),
        rng.uniform(1.1, 1.8),
    )
    while (y := y + size * leading) < bottom:
        x = rng.choice([0, rng.uniform(0, sheet.width / 2)])
        if rng.random() < 0.15:
            for k in range(rng.choice([1, 1, 2, 3])):
                sheet.line([[x, y - 0.5 * k], [sheet.width - x, y - 0.5 * k]], rng.uniform(0.08, 0.4))
            continue
        for _ in range(rng.randint(1, 30)):
            if box := sheet.text(rng.choice(WORDS), x, y, font, size, shy=True):
                x = box[2] + size / 3
