"""Lay a staff's lines exactly on the ink: the best path of a comb along its rough course."""

from dataclasses import dataclass

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.layout import System
from engine.mesh import Mesh, make_system
from engine.recognise.staves import Course

SCALE = 10  # pixels a space in the straightened band
BLOCK = 3  # spaces between the points of a line
OVERRUN = 3  # spaces searched beyond each end of the course
WOBBLE = 0.02  # spaces by which the path misses a perfectly straight staff
SHIFTS = np.arange(-1.3, 1.31, 0.05)
STRETCHES = np.arange(0.86, 1.15, 0.02)
LEANS = np.arange(-0.24, 0.241, 0.03)


@dataclass
class Trace:
    """One staff, exactly, as points along its middle and the step from each to the line below."""

    middle: Array
    down: Array
    lines: int
    whole: bool = True  # each of its lines is there in the ink

    @property
    def space(self) -> float:
        return float(np.linalg.norm(self.down, axis=1).mean())

    def grid(self) -> Array:
        return np.asarray(
            self.middle + (np.arange(self.lines) - (self.lines - 1) / 2)[:, None, None] * self.down
        )

    def alone(self) -> System:
        return make_system([self.grid()], self.space)

    def upside_down(self, shape: tuple[int, ...]) -> "Trace":
        return Trace(np.array(shape[::-1]) - self.middle[::-1], self.down[::-1], self.lines, self.whole)


def smoothed(values: Array, width: float) -> Array:
    """Blur along the first axis, keeping the slope at both ends."""
    pad = min(len(values) - 1, int(3 * width) + 1)
    wide = np.pad(values, pad, "reflect", reflect_type="odd") if pad else values
    return np.asarray(cv2.GaussianBlur(wide[None], (0, 1), width)[0, pad : pad + len(values)])


def trace_lines(image: Grey, course: Course) -> Trace:
    """Tablature can pass for five lines, so where there may be six, look for the sixth."""
    if course.lines == 5 and course.line_odds[1] > 0.1 * course.line_odds[0]:
        tablature = _trace(image, _rough(course, 6))
        if tablature.whole:
            return tablature
    return _trace(image, _rough(course, course.lines))


def _trace(image: Grey, rough: Trace) -> Trace:
    system = rough.alone()
    mesh, half = Mesh(system), (rough.lines - 1) / 2
    blocks = round((system.length + 2 * OVERRUN) / BLOCK)
    left, top = (system.length - blocks * BLOCK) / 2, -2.5
    band = mesh.straighten(image, (left, top, left + blocks * BLOCK, 2 * half + 2.5), SCALE)
    # Thin level ink only: darker than what lies a third of a space above and below.
    around = np.minimum(np.roll(band, 3, 0), np.roll(band, -3, 0))
    ridges = cv2.subtract(around, band).astype(np.float32) / 255
    profiles = cv2.GaussianBlur(ridges.reshape(len(band), blocks, -1).mean(2), (1, 5), 0.8)
    places = half + SHIFTS[:, None, None] + STRETCHES[:, None] * (np.arange(rough.lines) - half)
    combs = np.sqrt(_rows(profiles, (places - top) * SCALE - 0.5) + 0.002).mean(2)  # shift, stretch, block
    near = cv2.GaussianBlur(combs[abs(SHIFTS) < 0.5].max(0), (0, 1), 4, borderType=cv2.BORDER_REPLICATE)
    stretch = (near - 0.3 * (STRETCHES[:, None] - 1) ** 2).argmax(0)
    scores = combs[:, stretch, np.arange(blocks)].T
    shift = smoothed(SHIFTS[_best_path(scores / (scores.max(1).mean() + 1e-6))], 0.7)
    spaces = cv2.GaussianBlur(STRETCHES[stretch][None], (0, 1), 2.5, borderType=cv2.BORDER_REPLICATE)[0]
    centres = left + (np.arange(blocks) + 0.5) * BLOCK
    columns = left + (np.arange(band.shape[1]) + 0.5) / SCALE
    rows = (
        half
        + np.interp(columns, centres, shift)
        + np.outer(np.arange(rough.lines) - half, np.interp(columns, centres, spaces))
    )
    at = ((rows - top) * SCALE).astype(int).clip(0, len(band) - 1), np.arange(len(columns))
    inked = cv2.dilate(ridges, np.ones((3, 1), np.uint8))[at]
    present = np.median(inked, axis=0)
    contrast = float(np.percentile(present, 60))
    start, end = _ends(present > 0.3 * contrast)
    stretch_miss, shift_miss = _misses(band, (rows - top) * SCALE - 0.5) if half else (0.0, 0.0)
    shift, spaces = shift + shift_miss, spaces + stretch_miss
    xs = np.linspace(columns[start], columns[end], max(2, round((end - start) / SCALE / BLOCK) + 1))
    ys = half + np.interp(xs, centres, shift)
    middle = mesh.to_page(xs, ys)
    middle[:, 1] = _plainest(middle[:, 0], middle[:, 1], WOBBLE * rough.space)
    down = (
        _square_to(middle)
        * (rough.space * _plainest(xs, np.interp(xs, centres, spaces), WOBBLE / 1.5))[:, None]
    )
    return Trace(
        middle, down, rough.lines, bool(np.median(inked[:, start:end], axis=1).min() > 0.4 * contrast)
    )


def _misses(band: Grey, rows: Array) -> tuple[float, float]:
    """The comb moves in steps. Return how much wider and lower the ink lies, over the whole staff."""
    offsets = np.arange(-3, 3.1, 0.5)
    ys = (rows[:, None, ::4] + offsets[:, None]).astype(np.float32).reshape(-1, rows[0, ::4].size)
    xs = np.tile(np.arange(0, band.shape[1], 4, dtype=np.float32), (len(ys), 1))
    shades = np.median(cv2.remap(band, xs, ys, cv2.INTER_LINEAR), axis=1).reshape(len(rows), -1)
    ink = (shades[:, [0, -1]].min(1, keepdims=True) - shades).clip(0) + 1e-3
    wider, lower = np.polyfit(
        np.arange(len(rows)) - (len(rows) - 1) / 2, ink @ offsets / ink.sum(1) / SCALE, 1
    )
    return float(wider), float(lower)


def _plainest(xs: Array, values: Array, slack: float) -> Array:
    """Return a constant or a straight line if one fits, so that ruled lines do not take on the noise."""
    for degree in (0, 1) if len(xs) > 4 else ():
        plain = np.polyval(np.polyfit(xs, values, degree), xs)
        misses = abs(values - plain)
        if misses.mean() < slack and misses.max() < 4 * slack:
            return np.asarray(plain)
    return values


def _rough(course: Course, lines: int) -> Trace:
    fine = np.linspace(course.xs[0], course.xs[-1], max(8, round(course.length * 2)))
    ys = smoothed(np.interp(fine, course.xs, course.ys), 8)
    xs = np.linspace(fine[0], fine[-1], max(2, round(course.length / BLOCK) + 1))
    middle = np.stack([xs, np.interp(xs, fine, ys)], 1)
    return Trace(middle, _square_to(middle) * course.space, lines)


def _square_to(middle: Array) -> Array:
    along = np.stack([smoothed(axis, 3) for axis in middle.T], 1)
    along = np.gradient(along, axis=0)
    return np.asarray(along[:, ::-1] * [-1, 1] / np.linalg.norm(along, axis=1, keepdims=True))


def _rows(table: Array, at: Array) -> Array:
    whole = np.floor(at).astype(int).clip(0, len(table) - 2)
    part = (at - whole).clip(0, 1)[..., None].astype(np.float32)
    return np.asarray(table[whole] * (1 - part) + table[whole + 1] * part)


def _best_path(scores: Array) -> Array:
    bend = 4.0 * (SHIFTS[:, None] - SHIFTS) ** 2
    scores = scores - 0.12 * SHIFTS**2
    total, came_from = scores[0], []
    for row in scores[1:]:
        options = total - bend
        came_from.append(options.argmax(1))
        total = options.max(1) + row
    path = [int(total.argmax())]
    for choices in reversed(came_from):
        path.append(int(choices[path[-1]]))
    return np.array(path[::-1])


def _ends(lined: Array) -> tuple[int, int]:
    """Return the first and last column with lines. Clefs hide lines, so a gap counts for little."""
    reach = min(len(lined) // 2 - 1, (OVERRUN + 2) * SCALE)
    gains = np.where(lined, 1.0, -0.5)
    inward = np.abs(np.arange(reach) - OVERRUN * SCALE) * 0.15
    start = int((np.cumsum(gains[:reach]) + inward).argmin())
    return start, len(lined) - 1 - int((np.cumsum(gains[::-1][:reach]) + inward).argmin())


def stand_upright(image: Grey, traces: list[Trace]) -> None:
    """In a photo, stems and bar lines are not square to the staves. Lean each staff's columns to match."""
    angles = [np.arctan2(*(t.middle[-1] - t.middle[0])[::-1]) for t in traces]
    tapers = [np.log(np.linalg.norm(t.down[0]) / np.linalg.norm(t.down[-1])) for t in traces]
    sizes = np.log([t.space for t in traces])
    growth = np.median(np.diff(sizes)) * len(sizes) if len(sizes) > 1 else 0
    if (
        np.ptp(angles) < 0.012
        and abs(np.median(angles)) < 0.02
        and max(abs(np.median(tapers)), abs(growth)) < 0.025
    ):
        return
    found = np.array([lean for trace in traces[:: len(traces) // 8 + 1] for lean in _leans(image, trace)])
    size = np.array(image.shape[::-1])
    terms = np.column_stack([np.ones(len(found)), found[:, :2] / size - 0.5])
    weights = np.ones(len(found))
    for _ in range(5):
        ridge = np.diag([1e-3, 0.02, 0.05])
        plane = np.linalg.solve(terms.T * weights @ terms + ridge, terms.T * weights @ found[:, 2])
        weights = 1 / (1 + ((terms @ plane - found[:, 2]) / 0.03) ** 2)
    for trace in traces:
        lean = plane[0] + (trace.middle / size - 0.5) @ plane[1:]
        trace.down = trace.down + lean[:, None] * trace.down[:, ::-1] * [1, -1]


def _leans(image: Grey, trace: Trace) -> list[tuple[float, float, float]]:
    system = trace.alone()
    mesh, middle = Mesh(system), system.staves[0].middle
    band = mesh.straighten(image, (0, middle - 3, system.length, middle + 3), SCALE)
    edges = cv2.Sobel(band, cv2.CV_32F, 1, 0)
    sharpness = []
    for lean in LEANS:
        shear = np.array([[1, -lean, lean * 3 * SCALE], [0, 1, 0]])
        power = cv2.warpAffine(edges, shear, edges.shape[::-1], flags=cv2.INTER_NEAREST).sum(0) ** 2
        sharpness.append([third.sum() for third in np.array_split(power, 3)])
    weights = (sharpness / (np.max(sharpness, 0) + 1e-6)) ** 20 + 1e-9
    places = mesh.to_page(np.array([1, 3, 5]) * system.length / 6, middle)
    return [(x, y, lean) for (x, y), lean in zip(places, LEANS @ weights / weights.sum(0), strict=True)]
