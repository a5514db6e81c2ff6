"""Fit a roughly found staff's lines exactly to the ink.

The staff is straightened into a band and cut into blocks. In each block a comb, with one tooth for each line,
is tried at every shift and stretch. The staff is the best smooth path through those scores.
"""

from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.layout import System
from engine.mesh import Mesh, make_system
from engine.recognise.staff_detection import RoughStaff

MIN_SIX_LINE_VOTES = 0.1  # as a share of those for five lines, to look for a sixth

# The first estimate
ROUGH_POINTS_PER_SPACE, MIN_ROUGH_POINTS = 2, 8
ROUGH_BLUR = 8  # of those points
DIRECTION_BLUR = 3  # blocks
BLUR_RADIUS = 3  # standard deviations

# The band
BAND_SCALE = 10  # pixels a staff space
BAND_MARGIN = 2.5  # staff spaces above and below the staff
BLOCK = 3  # staff spaces between the points of a line
OVERRUN = 3  # staff spaces searched beyond each end
RIDGE_RADIUS = 3  # band pixels above and below a line at which there is paper
PROFILE_KERNEL, PROFILE_BLUR = (1, 5), 0.8  # band pixels

# The comb
SHIFTS = np.arange(-1.3, 1.31, 0.05)  # staff spaces down
STRETCHES = np.arange(0.86, 1.15, 0.02)  # of the staff space
INK_FLOOR = 0.002  # of black, added under each tooth
NEAR_SHIFT = 0.5  # staff spaces; only such shifts decide the stretch
STRETCH_SCORE_BLUR, STRETCH_BLUR, SHIFT_BLUR = 4, 2.5, 0.7  # blocks
STRETCH_COST = 0.3  # score for each squared change of size
SHIFT_COST = 0.12  # score for each squared staff space from the first estimate
BEND_COST = 4.0  # score for each squared staff space from one block to the next

# The staff's ends
LINE_SLACK = 3  # band pixels of height in which a line's ink counts
CONTRAST_PERCENTILE = 60  # of the lines' darkness along the staff
MIN_COLUMN_INK = 0.3  # of that contrast, for a column to have lines
MIN_LINE_INK = 0.4  # of that contrast, for a line to be there
END_SEARCH = 2  # staff spaces searched inside each end
GAP_COST = 0.5  # of a column without lines, where one with lines gains 1
END_MOVE_COST = 0.15  # for each column from the first estimate

# The last refinement
REFINE_OFFSETS = np.arange(-3, 3.1, 0.5)  # band pixels from a line
REFINE_STEP = 4  # band pixels between the columns sampled
PATH_NOISE = 0.02  # staff spaces by which the path misses a perfectly straight staff
SPACE_NOISE = PATH_NOISE / 1.5  # likewise for the space, as a share of it
MAX_NOISE_PEAK = 4  # times the noise
MIN_POINTS_TO_STRAIGHTEN = 5


@dataclass
class TracedStaff:
    """One staff, exactly, as points along its middle and the step from each to the line below."""

    middle: Array
    down: Array
    lines: int
    complete: bool = True  # each of its lines is there in the ink

    @property
    def space(self) -> float:
        return float(np.linalg.norm(self.down, axis=1).mean())

    def as_system(self) -> System:
        """Return a system of this staff alone."""
        grid = self.middle + (np.arange(self.lines) - (self.lines - 1) / 2)[:, None, None] * self.down
        return make_system([grid], self.space)

    def upside_down(self, shape: tuple[int, ...]) -> "TracedStaff":
        middle = np.array(shape[::-1]) - self.middle[::-1]
        return TracedStaff(middle, self.down[::-1], self.lines, self.complete)


def trace_staves(image: Grey, staves: list[RoughStaff]) -> list[TracedStaff]:
    traces = [trace_staff(image, staff) for staff in staves]
    if {trace.lines for trace in traces if trace.complete} - {1} != {4}:
        return traces
    # Chant can pass for five lines. Where every whole staff has four, one that lacks its fifth has four too.
    return [
        _fit(image, _first_estimate(rough, 4)) if trace.lines == 5 else trace
        for rough, trace in zip(staves, traces, strict=True)
    ]


def trace_staff(image: Grey, rough: RoughStaff) -> TracedStaff:
    # Tablature can pass for five lines, so where there may be six, look for the sixth.
    if rough.lines == 5 and rough.line_votes[1] > MIN_SIX_LINE_VOTES * rough.line_votes[0]:
        tablature = _fit(image, _first_estimate(rough, 6))
        if tablature.complete:
            return tablature
    return _fit(image, _first_estimate(rough, rough.lines))


def point_count(length: float) -> int:
    """Return how many points describe a staff line of so many staff spaces."""
    return max(2, round(length / BLOCK) + 1)


def _first_estimate(rough: RoughStaff, lines: int) -> TracedStaff:
    count = max(MIN_ROUGH_POINTS, round(rough.length * ROUGH_POINTS_PER_SPACE))
    fine = np.linspace(rough.xs[0], rough.xs[-1], count)
    ys = _smoothed(np.interp(fine, rough.xs, rough.ys), ROUGH_BLUR)
    xs = np.linspace(fine[0], fine[-1], point_count(rough.length))
    middle = np.stack([xs, np.interp(xs, fine, ys)], 1)
    return TracedStaff(middle, _normals(middle) * rough.space, lines)


def _fit(image: Grey, estimate: TracedStaff) -> TracedStaff:
    system = estimate.as_system()
    mesh, half = Mesh(system), (estimate.lines - 1) / 2
    blocks = round((system.length + 2 * OVERRUN) / BLOCK)
    left, top = (system.length - blocks * BLOCK) / 2, -BAND_MARGIN
    band = mesh.straighten(image, (left, top, left + blocks * BLOCK, 2 * half + BAND_MARGIN), BAND_SCALE)
    # Thin level ink only: darker than what lies a little above and below.
    around = np.minimum(np.roll(band, RIDGE_RADIUS, 0), np.roll(band, -RIDGE_RADIUS, 0))
    ridges = cv2.subtract(around, band)
    shift, spaces = _fit_comb(ridges, estimate.lines, blocks)
    centres = left + (np.arange(blocks) + 0.5) * BLOCK
    columns = left + (np.arange(band.shape[1]) + 0.5) / BAND_SCALE
    rows = (
        half
        + np.interp(columns, centres, shift)
        + np.outer(np.arange(estimate.lines) - half, np.interp(columns, centres, spaces))
    )
    at = ((rows - top) * BAND_SCALE).astype(int).clip(0, len(band) - 1), np.arange(len(columns))
    inked = cv2.dilate(ridges, np.ones((LINE_SLACK, 1), np.uint8))[at] / np.float32(255)
    present = np.median(inked, axis=0)
    contrast = float(np.percentile(present, CONTRAST_PERCENTILE))
    start, end = _ends(present > MIN_COLUMN_INK * contrast)
    stretch_error, shift_error = _residuals(band, (rows - top) * BAND_SCALE - 0.5) if half else (0.0, 0.0)
    shift, spaces = shift + shift_error, spaces + stretch_error
    xs = np.linspace(columns[start], columns[end], point_count((end - start) / BAND_SCALE))
    middle = mesh.to_page(xs, half + np.interp(xs, centres, shift))
    middle[:, 1] = _straightened(middle[:, 0], middle[:, 1], PATH_NOISE * estimate.space)
    sizes = estimate.space * _straightened(xs, np.interp(xs, centres, spaces), SPACE_NOISE)
    complete = bool(np.median(inked[:, start:end], axis=1).min() > MIN_LINE_INK * contrast)
    return TracedStaff(middle, _normals(middle) * sizes[:, None], estimate.lines, complete)


def _fit_comb(ridges: Array, lines: int, blocks: int) -> tuple[Array, Array]:
    """Return the comb's shift and stretch in each block."""
    sums = cv2.reduce(ridges.reshape(-1, BLOCK * BAND_SCALE), 1, cv2.REDUCE_SUM, dtype=cv2.CV_32F)
    profiles = cv2.GaussianBlur(
        sums.reshape(-1, blocks) / (255 * BLOCK * BAND_SCALE), PROFILE_KERNEL, PROFILE_BLUR
    )
    heights, places = _comb_teeth(lines)
    ink = np.sqrt(_interpolate_rows(profiles, (heights + BAND_MARGIN) * BAND_SCALE - 0.5) + INK_FLOOR)
    combs = ink[places].mean(0)  # shift, stretch, block
    near = _blur_across(combs[abs(SHIFTS) < NEAR_SHIFT].max(0), STRETCH_SCORE_BLUR)
    stretch = (near - STRETCH_COST * (STRETCHES[:, None] - 1) ** 2).argmax(0)
    scores = combs[:, stretch, np.arange(blocks)].T
    shift = _smoothed(SHIFTS[_best_path(scores / (scores.max(1).mean() + 1e-6))], SHIFT_BLUR)
    return shift, _blur_across(STRETCHES[stretch][None], STRETCH_BLUR)[0]


@cache
def _comb_teeth(lines: int) -> tuple[Array, Array]:
    """Return the heights at which a tooth can lie, and an index into them by line, shift and stretch."""
    half = (lines - 1) / 2
    teeth = half + SHIFTS[:, None] + STRETCHES * (np.arange(lines) - half)[:, None, None]
    heights, places = np.unique(teeth.round(6), return_inverse=True)
    return heights, places.reshape(teeth.shape)


def _best_path(scores: Array) -> Array:
    """Return an index into SHIFTS for each block, by the Viterbi algorithm."""
    bend = BEND_COST * (SHIFTS[:, None] - SHIFTS) ** 2
    scores = scores - SHIFT_COST * SHIFTS**2
    total, came_from, each = scores[0], [], np.arange(len(SHIFTS))
    for row in scores[1:]:
        options = total - bend
        came_from.append(options.argmax(1))
        total = options[each, came_from[-1]] + row
    path = [int(total.argmax())]
    for choices in reversed(came_from):
        path.append(int(choices[path[-1]]))
    return np.array(path[::-1])


def _ends(lined: Array) -> tuple[int, int]:
    """Return the first and last column with lines. Clefs hide lines, so a gap counts for little."""
    reach = min(len(lined) // 2 - 1, (OVERRUN + END_SEARCH) * BAND_SCALE)
    gains = np.where(lined, 1.0, -GAP_COST)
    moved = np.abs(np.arange(reach) - OVERRUN * BAND_SCALE) * END_MOVE_COST
    start = int((np.cumsum(gains[:reach]) + moved).argmin())
    return start, len(lined) - 1 - int((np.cumsum(gains[::-1][:reach]) + moved).argmin())


def _residuals(band: Grey, rows: Array) -> tuple[float, float]:
    """Return how much wider and lower the ink lies than the comb, whose shifts and stretches are coarse."""
    sampled = rows[:, None, ::REFINE_STEP]
    ys = (sampled + REFINE_OFFSETS[:, None]).astype(np.float32).reshape(-1, sampled.shape[2])
    xs = np.tile(np.arange(0, band.shape[1], REFINE_STEP, dtype=np.float32), (len(ys), 1))
    shades = np.median(cv2.remap(band, xs, ys, cv2.INTER_LINEAR), axis=1).reshape(len(rows), -1)
    ink = (shades[:, [0, -1]].min(1, keepdims=True) - shades).clip(0) + 1e-3
    wider, lower = np.polyfit(
        np.arange(len(rows)) - (len(rows) - 1) / 2, ink @ REFINE_OFFSETS / ink.sum(1) / BAND_SCALE, 1
    )
    return float(wider), float(lower)


def _straightened(xs: Array, values: Array, noise: float) -> Array:
    """Return a constant or a straight line if one fits, so that ruled lines do not take on the noise."""
    for degree in (0, 1) if len(xs) >= MIN_POINTS_TO_STRAIGHTEN else ():
        fitted = np.polyval(np.polyfit(xs, values, degree), xs)
        errors = abs(values - fitted)
        if errors.mean() < noise and errors.max() < MAX_NOISE_PEAK * noise:
            return np.asarray(fitted)
    return values


def _normals(middle: Array) -> Array:
    along = np.stack([_smoothed(axis, DIRECTION_BLUR) for axis in middle.T], 1)
    along = np.gradient(along, axis=0)
    return np.asarray(along[:, ::-1] * [-1, 1] / np.linalg.norm(along, axis=1, keepdims=True))


def _smoothed(values: Array, sigma: float) -> Array:
    """Blur a row of values, keeping the slope at both ends."""
    pad = min(len(values) - 1, int(BLUR_RADIUS * sigma) + 1)
    before, after = 2 * values[0] - values[pad:0:-1], 2 * values[-1] - values[::-1][1 : pad + 1]
    wide = np.concatenate([before, values, after])
    return np.asarray(cv2.GaussianBlur(wide[None], (0, 1), sigma)[0, pad : pad + len(values)])


def _blur_across(table: Array, sigma: float) -> Array:
    return cv2.GaussianBlur(table, (0, 1), sigma, borderType=cv2.BORDER_REPLICATE)


def _interpolate_rows(table: Array, at: Array) -> Array:
    whole = np.floor(at).astype(int).clip(0, len(table) - 2)
    part = (at - whole).clip(0, 1)[..., None].astype(np.float32)
    return np.asarray(table[whole] * (1 - part) + table[whole + 1] * part)
