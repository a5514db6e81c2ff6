"""Simulate handwritten music: pen strokes for each glyph, distorted differently by each writer."""

from random import Random

import numpy as np

from engine.arrays import Array
from training.generator import smufl

# Lengths are in staff spaces, from SMuFL's origins.
HOLLOW_HEAD_GROWTH, MIN_HOLLOW_HEAD_RADII = 1.2, (0.5, 0.36)
HEAD_POINTS = 9
LINE_POINT_GAP = 6

# Ways to write each glyph, as `parse_strokes` reads them. A stroke of one point is a dot.
GLYPH_STROKES = {
    smufl.G_CLEF: (
        "1.3,0 1.6,-.6 2.2,0 1.4,.9 .2,0 1.2,-1.8 2,-3.4 1.5,-4.1 1.1,-3 1.4,0 1.6,2 1,2.3",
        "1.2,-.3 1.9,.1 1.2,.9 .3,0 1.6,-2 1.9,-3.6 1.3,-3.2 1.2,0 1.2,2.4",
        "1.5,-.4 2,.4 1,1 .3,0 1.5,-1.6 2,-3.2 1.5,-3.6 1.1,-1.5 .9,2 .3,1.8",
    ),
    smufl.F_CLEF: (
        ".3,.2 .2,-.4 1,-.9 1.9,-.2 1.5,1.3 .2,2.5; 2.6,-.5; 2.6,.5",
        ".1,-.3 .9,-.9 1.7,0 1.3,1.4 .5,2.1; 2.4,-.5; 2.4,.5; .2,0",
        "1.7,-.6 .7,-.9 0,.3 .8,1.6 1.9,1 1.5,.1; 2.6,-.5; 2.6,.5",
    ),
    smufl.C_CLEF: (
        "0,-2 0,2; .6,-2 .6,2; 1,-1.7 1.9,-1.9 2.2,-1 .9,0; .9,0 2.2,.9 1.9,1.9 1,1.7",
        "0,-2.2 0,2.2; .5,-2.2 .5,2.2; 2,-1.8 1.6,-.6 .6,-.3; .6,.3 1.6,.6 2,1.8",
        ".3,-2 .3,2; .6,-1.8 2,-1.5 1,0; 1,0 2.1,1.2 .7,1.9",
    ),
    smufl.FLAT: ("0,-1.9 0,.6; 0,-.1 .6,-.4 .8,0 0,.6", ".1,-2 0,.3 .4,.5 .8,0 .5,-.4 .1,-.1"),
    smufl.NATURAL: (
        "0,-1.4 0,.5; 0,.5 .7,.3; 0,-.3 .7,-.5; .7,-.5 .7,1.4",
        "0,-1.4 0,.2 .7,-.1; .7,-.3 .6,1.5",
    ),
    smufl.SHARP: (".3,-1.3 .3,1.4; .8,-1.4 .8,1.3; -.1,-.3 1.2,-.55; -.1,.5 1.2,.25",),
    smufl.DOUBLE_SHARP: ("0,-.5 1,.5; 0,.5 1,-.5",),
    smufl.QUARTER_REST: (
        ".2,-1.4 .9,-.7 .2,0 .9,.7 .2,.8 .6,1.5",
        ".1,-1.2 .9,-1 .3,-.2 1,.4 .2,1.2",
        "0,-.8 1,-.8 .1,.7 1.1,.7",
        "1.1,-.8 .6,-.4 0,-.7; 0,-.7 .6,1",
        ".3,-1.3 .8,-.6 .2,.2 .7,1.1",
        ".1,-1.3 1,-.9 .2,-.1; .2,-.1 1.1,.4 .1,1.3",
        "0,-.8 1.1,-.8; 1.1,-.8 0,.8; 0,.8 1.2,.8",
    ),
    smufl.REST_8TH: (
        "0,-.7 .4,-.3 1,-.7; 1,-.7 .4,1.1",
        "0,-.6 .9,-.6; .9,-.6 .5,1",
        "0,-.7 .6,0; 1.1,-.8 .3,1.1",
    ),
    smufl.REST_16TH: (".2,-.7 .6,-.3 1.2,-.7; 0,.3 .4,.6 .9,.3; 1.2,-.7 .4,2",),
    smufl.WHOLE_REST: ("0,.25 1.2,.25; 0,.35 1.2,.35",),
    smufl.HALF_REST: ("0,-.25 1.2,-.25; 0,-.35 1.2,-.35",),
    smufl.FLAG_8TH_UP: ("0,0 .8,1 .9,2", "0,0 1,.9"),
    smufl.FLAG_8TH_DOWN: ("0,0 .8,-1 .9,-2", "0,0 1,-.9"),
    smufl.FLAG_16TH_UP: ("0,0 .9,1; 0,.8 .9,1.8",),
    smufl.FLAG_16TH_DOWN: ("0,0 .9,-1; 0,-.8 .9,-1.8",),
    smufl.COMMON_TIME: ("1.5,-.7 .8,-1 .1,0 .7,1 1.6,.6",),
    smufl.CUT_TIME: ("1.5,-.7 .8,-1 .1,0 .7,1 1.6,.6; .9,-1.8 .8,1.8",),
    smufl.DIGITS[1]: (".2,-.4 .7,-.9; .7,-.9 .7,.9",),
    smufl.DIGITS[2]: (".2,-.5 .8,-.9 1.3,-.4 .2,.8; .2,.8 1.5,.8",),
    smufl.DIGITS[3]: (".2,-.7 1.1,-.8 .6,-.1; .6,-.1 1.3,.4 .8,.9 .1,.7",),
    smufl.DIGITS[4]: (".7,-.9 .1,.3; .1,.3 1.5,.3; 1.1,-.4 1,1",),
    smufl.DIGITS[5]: ("1.2,-.9 .4,-.9; .4,-.9 .3,-.1; .3,-.1 1.1,.1 1,.8 .2,.8",),
    smufl.DIGITS[7]: (".1,-.8 1.2,-.8; 1.2,-.8 .6,.9",),
    smufl.DIGITS[9]: ("1.1,-.6 .6,-.9 .2,-.4 .7,0 1.1,-.6; 1.1,-.6 1,.5 .3,.9",),
    smufl.DIGITS[6]: ("1.1,-.9 .3,0 .5,.9 1.2,.6 1,0 .3,.3",),
    smufl.DIGITS[8]: ("1.1,-.8 .4,-.7 1.1,.4 .7,.9 .3,.4 1.1,-.8",),
}


def parse_strokes(text: str) -> list[Array]:
    """Return the points of each stroke in "x,y x,y; x,y", where a semicolon lifts the pen."""
    return [np.array([point.split(",") for point in stroke.split()], float) for stroke in text.split(";")]


def smooth(points: Array, rounds: int = 2) -> Array:
    """Return a curve through the points, by four-point subdivision."""
    for _ in range(rounds if len(points) > 2 else 0):
        p = np.vstack([2 * points[0] - points[1], points, 2 * points[-1] - points[-2]])
        between = (9 * (p[1:-2] + p[2:-1]) - p[:-3] - p[3:]) / 16
        points = np.insert(points, np.arange(1, len(points)), between, axis=0)
    return points


class Handwriting:
    """One writer's pen, and their own form of each glyph."""

    def __init__(self, rng: Random) -> None:
        self.rng, self.noise = rng, np.random.default_rng(rng.getrandbits(32))
        self.pen_width = rng.uniform(0.11, 0.34)
        self.shake = rng.uniform(0.03, 0.11)
        self.head_size = np.array([rng.uniform(0.15, 0.6), rng.uniform(0.03, 0.42)])
        self.stem_gap = rng.choice([0, 0, 0, 0.4, 0.9])
        self.head_tilt = rng.uniform(0, 0.9)
        self.forms: dict[str, list[Array]] = {}

    def glyph(self, code: str) -> list[Array]:
        if code not in self.forms:
            strokes = parse_strokes(self.rng.choice(GLYPH_STROKES[code]))
            size = self.noise.uniform(0.7, 1.4, 2)
            self.forms[code] = [s * size + self.noise.normal(0, 0.1, s.shape) for s in strokes]
        lean = np.eye(2) + self.noise.normal(0, 0.07, (2, 2))
        return [smooth(s @ lean + self.noise.normal(0, self.shake, s.shape)) for s in self.forms[code]]

    def notehead(self, hollow: bool) -> Array:
        """Return a loop about the origin: anything from a slash to a blob."""
        size = self.head_size * self.noise.uniform(0.8, 1.25, 2)
        if hollow:
            size = np.maximum(size * HOLLOW_HEAD_GROWTH, MIN_HOLLOW_HEAD_RADII)
        turn = np.linspace(0, 2 * np.pi * self.rng.uniform(0.85, 1.1), HEAD_POINTS) + self.rng.uniform(0, 6.3)
        loop = (size[0] * np.cos(turn) + 1j * size[1] * np.sin(turn)) * np.exp(-1j * self.head_tilt)
        return smooth(np.stack([loop.real, loop.imag], 1) + self.noise.normal(0, 0.04, (HEAD_POINTS, 2)), 1)

    def gap(self) -> float:
        """Return the gap between a stem and its notehead."""
        return self.stem_gap * self.rng.random() + self.rng.gauss(0, 0.12)

    def line(self, start: Array, end: Array, shake_factor: float = 1.0) -> Array:
        count = 3 + int(np.linalg.norm(end - start) / LINE_POINT_GAP)
        return smooth(
            np.linspace(start, end, count) + self.noise.normal(0, self.shake * shake_factor, (count, 2))
        )
