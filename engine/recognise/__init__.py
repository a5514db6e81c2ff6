"""Finds the music on a page. For now by projections, which suit only clean, level pages."""

from dataclasses import dataclass
from itertools import pairwise

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.layout import Header, Layout, Measure, Page, System
from engine.mesh import Mesh, make_system
from engine.symbols import Symbol


@dataclass
class Reading:
    page: Page
    image: Grey
    symbols: list[list[Symbol]]


def read_page(grey: Grey) -> Reading:
    height, width = grey.shape
    ink = (grey < 170).astype(np.uint8)
    small = cv2.resize(ink * 255, (width // 16 + 1, height), interpolation=cv2.INTER_AREA)
    slopes = np.arange(-0.02, 0.0201, 0.001)
    slope = max(slopes, key=lambda s: np.square(np.diff(_shear(small, s * 16).sum(1, dtype=float))).sum())
    ink = _shear(ink, slope)
    groups: list[list[Array]] = []
    wide = cv2.dilate(ink, np.ones((1, 5), np.uint8))
    for staff in _staves(ink):
        if groups and (wide[int(groups[-1][-1][-1]) : int(staff[0])].mean(0) > 0.95).any():
            groups[-1].append(staff)
        else:
            groups.append([staff])
    systems = [_system(grey, ink, group, slope) for group in groups]
    return Reading(Page(width, height, systems), grey, [[] for _ in systems])


def settle_signs(layout: Layout) -> None:
    for system in layout.systems():
        for measure in system.measures:
            measure.clefs = ["G2", *["F4"] * (len(system.staves) - 1)]
            measure.keys = measure.octaves = [0] * len(system.staves)
            measure.metre, measure.length = (4, 4), 4.0


def _shear(image: Array, slope: float) -> Array:
    return cv2.warpAffine(image, np.array([[1, 0, 0], [-slope, 1, 0]]), image.shape[::-1])


def _runs(flags: Array, gap: float = 1) -> list[Array]:
    places = np.flatnonzero(flags)
    return np.split(places, np.flatnonzero(np.diff(places) > gap) + 1) if len(places) else []


def _staves(ink: Array) -> list[Array]:
    profile = ink.sum(1)
    lines = np.array([run.mean() for run in _runs(profile > 0.55 * np.percentile(profile, 99))])
    staves, i = [], 0
    while i + 5 <= len(lines):
        gaps = np.diff(lines[i : i + 5])
        if gaps.min() > 3 and gaps.max() < 1.5 * gaps.min():
            staves.append(np.linspace(lines[i], lines[i + 4], 5) + 0.5)
            i += 4
        i += 1
    return staves


def _system(grey: Grey, ink: Array, group: list[Array], slope: float) -> System:
    space = float(group[0][1] - group[0][0])
    lined = np.mean([ink[max(0, int(y) - 3) : int(y) + 4].max(0) for staff in group for y in staff], axis=0)
    span = max(_runs(lined > 0.5, space), key=len)
    xs = np.linspace(span[0], span[-1] + 1, 8)
    system = make_system([[np.c_[xs, y + slope * xs] for y in staff] for staff in group])
    mesh, bottom = Mesh(system), system.staves[-1].bottom
    flat = cv2.erode(mesh.straighten(grey, (0, 0, system.length, bottom), 10), np.ones((1, 3), np.uint8))
    bars = [float(run.mean() + 0.5) / 10 for run in _runs((flat < 170).mean(0) > 0.96, 20)]
    edges = [0.0, *(x for x in bars if 8 < x < system.length - 3), system.length]
    system.measures = [Measure(mesh.box((a, 0, b, bottom)), a, b) for a, b in pairwise(edges)]
    system.header = Header(4.0, 4.0, 4.0)
    return system
