"""Rule a system: staff lines, bar lines, repeat signs, braces and brackets, in many house styles."""

from itertools import pairwise

import numpy as np

from training import glyphs
from training.engrave import Bar
from training.printer import Printer
from training.sheet import Label, Sheet, StaffLabels


class Ruler:
    """The ruling habits of one page."""

    def __init__(self, printer: Printer, keyboard: bool) -> None:
        self.printer, self.sheet, self.keyboard = printer, printer.sheet, keyboard
        rng = self.rng = printer.rng
        self.thin = rng.uniform(0.09, 0.26)
        self.heavy = rng.uniform(0.35, 0.9)
        self.apart = (self.thin + self.heavy) / 2 + rng.uniform(0.08, 0.45)
        self.dots_apart = printer.dot + rng.uniform(0.08, 0.5)
        self.through = rng.choices(["usual", "all", "none"], [6, 2, 1.5])[0]
        self.opening = rng.random() < (0.65 if printer.writer else 0.92)
        self.single_opening = rng.random() < 0.2
        self.light_repeats = rng.random() < (0.6 if printer.writer else 0.15)
        self.two_heavy = rng.random() < 0.5
        self.short_ends = rng.choice([0, 1, 1, 1.25])  # of a bar line on a one-line staff
        self.four_dots = rng.random() < 0.1
        self.wings = rng.random() < 0.1
        self.brace_width = rng.uniform(0.9, 1.8)
        self.line_width = rng.uniform(0.06, 0.2)
        self.line_shade = rng.choice([255, 255, 255, rng.randint(130, 255)])
        self.breaks = rng.choice([0, 0, 0, 0.03, 0.2])
        self.waves = rng.choice([0, 0.02, 0.05])

    def lines(self, sheet: Sheet, staff: StaffLabels) -> None:
        rng = self.rng
        xs = np.linspace(staff.left, staff.right, 2 + int((staff.right - staff.left) / 5))
        for line in range(staff.lines):
            y = staff.middle + (line - (staff.lines - 1) / 2) * staff.space
            ys = y + np.array([rng.gauss(0, self.waves) for _ in xs])
            half = np.array([self.line_width * rng.uniform(0.8, 1.2) for _ in xs]) / 2 - 0.012
            band = np.vstack([np.stack([xs, ys - half], 1), np.stack([xs, ys + half], 1)[::-1]])
            sheet.fill([band], self.line_shade)
            for _ in range(int(self.breaks * rng.random() * (staff.right - staff.left))):
                x = rng.uniform(staff.left, staff.right)
                sheet.block(x, y - 0.3, x + rng.expovariate(1.0), y + 0.3, rng.choice([0, 0, 80]))

    def start(self, staves: list[StaffLabels]) -> None:
        x, rng = staves[0].left, self.rng
        top, bottom = _ends(staves)
        if self.opening if len(staves) > 1 else self.single_opening:
            self._upright(x + self.thin / 2, top, bottom, self.thin)
        if len(staves) > 1:
            if self.keyboard and (self.opening or len(staves) == 2):
                self._brace(x, *_ends(staves[-2:]))
            elif not self.keyboard and self.opening and len(staves) > 4:
                split = rng.randrange(2, len(staves) - 1)
                self._bracket(x, *_ends(staves[:split]))
                self._bracket(x, *_ends(staves[split:]))
            else:
                rng.choice([self._bracket, self._bracket, self._brace])(x, top, bottom)
        for index, staff in enumerate(staves):
            facts = {"joined_above": int(index > 0), "joined_below": int(index < len(staves) - 1)}
            box = (x - 0.5, staff.middle - staff.reach, x + 0.5, staff.middle + staff.reach)
            staff.labels.append(Label("staffStart", x, staff.middle, box, facts))

    def bar(self, bar: Bar, staves: list[StaffLabels]) -> None:
        strokes, style = self._strokes(bar)
        groups = {"all": [staves], "none": [[staff] for staff in staves]}.get(self.through)
        usual = [*([staff] for staff in staves[:-2]), staves[-2:]] if self.keyboard else [staves]
        for group in groups or usual:
            top, bottom = _ends(group)
            top += self.short_ends * (group[0].lines == 1)
            bottom -= self.short_ends * (group[-1].lines == 1)
            shift = self.rng.gauss(0, 0.15) if self.printer.writer else 0
            for x, width in strokes:
                self._upright(x + shift, top, bottom, width)
            left, right = (
                strokes[0][0] - strokes[0][1] / 2 + shift,
                strokes[-1][0] + strokes[-1][1] / 2 + shift,
            )
            for index, staff in enumerate(group):
                for wanted, x, side in ((bar.repeat_end, left, -1), (bar.repeat_start, right, 1)):
                    if wanted:
                        self._repeat_dots(x, side, staff)
                facts = {
                    "style": style,
                    "repeat_end": int(bar.repeat_end),
                    "repeat_start": int(bar.repeat_start),
                }
                facts |= {"joined_above": int(index > 0), "joined_below": int(index < len(group) - 1)}
                box = (left, staff.middle - staff.reach, right, staff.middle + staff.reach)
                staff.labels.append(Label("barLine", (left + right) / 2, staff.middle, box, facts))

    def _strokes(self, bar: Bar) -> tuple[list[tuple[float, float]], int]:
        middle, thin, heavy = (bar.left + bar.right) / 2, self.thin, self.heavy
        if bar.style == 0:
            return [(middle, thin)], 0
        if bar.style == 1 or (self.light_repeats and (bar.repeat_end or bar.repeat_start)):
            half = self.rng.uniform(0.22, 0.4)
            return [(middle - half, thin), (middle + half, thin)], 1
        if bar.repeat_end and bar.repeat_start:
            if self.two_heavy:
                return [(middle + side * self.apart * 0.6, heavy * 0.8) for side in (-1, 1)], 2
            return [(middle - self.apart, thin), (middle, heavy), (middle + self.apart, thin)], 2
        widths = (heavy, thin) if bar.repeat_start else (thin, heavy)
        return [(middle - self.apart / 2, widths[0]), (middle + self.apart / 2, widths[1])], 2

    def _repeat_dots(self, x: float, side: int, staff: StaffLabels) -> None:
        for y in (-1.5, -0.5, 0.5, 1.5) if self.four_dots else (-0.5, 0.5):
            self.sheet.dot(x + side * self.dots_apart, staff.middle + y * staff.space, self.printer.dot)
        for end in (-1, 1) if self.wings else ():
            y = staff.middle + end * staff.reach
            self.sheet.line([[x - side * 0.5, y], [x + side * 0.3, y + end * 0.4], [x + side, y + end]], 0.2)

    def _upright(self, x: float, top: float, bottom: float, width: float) -> None:
        rng = self.rng
        if writer := self.printer.writer:
            ends = np.array([[x, top - rng.uniform(-0.6, 1.2)], [x, bottom + rng.uniform(-0.6, 1.2)]])
            self.sheet.line(writer.line(ends[0], ends[1], 1.6), width if width > 0.3 else writer.pen)
            return
        self.sheet.block(x - width / 2, top, x + width / 2, bottom, rng.choice([255] * 5 + [self.line_shade]))
        if rng.random() < self.breaks * 2:
            y = rng.uniform(top, bottom)
            self.sheet.block(x - width, y, x + width, y + rng.uniform(0.2, 1), 0)

    def _brace(self, x: float, top: float, bottom: float) -> None:
        right = x - self.rng.uniform(0.1, 0.4)
        if writer := self.printer.writer:
            across = right - self.brace_width * np.array([0, 0.6, 0.5, 1.1, 0.5, 0.6, 0])
            down = top + (bottom - top) * np.array([-0.03, 0.08, 0.42, 0.5, 0.58, 0.92, 1.03])
            points = np.stack([across, down], 1) + writer.noise.normal(0, 0.2, (7, 2))
            for start, end in pairwise(points):
                self.sheet.line(np.array([start, end]), writer.pen)
        else:
            low, high = np.array([right - self.brace_width, top]), np.array([right, bottom])
            self.sheet.fill(glyphs.fit(self.printer.outline("E000"), low, high))

    def _bracket(self, x: float, top: float, bottom: float) -> None:
        self._upright(x - 0.7, top - 0.3, bottom + 0.3, self.heavy)
        for y, end in ((top, -1), (bottom, 1)):
            self.printer.stroke(
                np.array([[x - 0.7, y + end * 0.3], [x, y + end * 0.5], [x + 0.7, y + end]]), 0.2
            )


def _ends(staves: list[StaffLabels]) -> tuple[float, float]:
    return staves[0].middle - staves[0].reach, staves[-1].middle + staves[-1].reach
