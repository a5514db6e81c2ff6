"""Cut a page into strips, one for each system."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.layout import Box, Page, System
from engine.strips import column_profiles
from engine.strips.marks import find_marks
from engine.strips.model import CELLS, FORMAT, SEAM_STEP, SYMBOL, Mark, PageStrips, Strip
from engine.strips.owners import FAINT, Owners, find_owners
from engine.strips.system_frame import Frame, reduce, straighten
from engine.symbols import Symbol

SCALE, FINE_SCALE = 2 * CELLS, 3 * CELLS  # pixels a space
SKIP = 1.45  # reading a picture with wider steps than this would miss thin lines
SOLID = 150  # darker than this, a cell is more ink than paper
SHAPED = ("notehead", "accidental", "rest", "flag", "augmentationDot")
FURTHEST = 160  # spaces from its staves that a strip can reach

Area = tuple[int, int, int, int]


@dataclass
class Pictures:
    """The two pictures of a strip."""

    grey: Grey
    marks: Grey


@dataclass
class _Flat:
    """A straightened system, before it is described."""

    area: Area
    box: Box
    scale: int
    grey: Grey
    ink: Array  # this and `solid` have a pixel a cell
    solid: Array


def cut_page(
    image: Grey, page: Page, symbols: Sequence[list[Symbol]] = ()
) -> tuple[PageStrips, list[Pictures]]:
    """Return a page's strips with their pictures. The `symbols` of each system are never stretched."""
    if not page.systems:
        return PageStrips(FORMAT, _ink_box(image), []), []
    owners = find_owners(image, page.systems)
    flats = [_straighten(image, owners, k) for k in range(len(page.systems))]
    costs = [column_profiles.seam_costs(f.ink, f.area, s) for f, s in zip(flats, page.systems, strict=True)]
    strips, pictures = [], []
    known = symbols if len(symbols) == len(flats) else [[]] * len(flats)
    for flat, system, paths, own in zip(
        flats, page.systems, column_profiles.find_seams(costs), known, strict=True
    ):
        strip, marks = _describe(flat, system, paths, own)
        strips.append(strip)
        pictures.append(Pictures(flat.grey, marks))
    return PageStrips(FORMAT, _around(np.reshape([s.box for s in strips], (-1, 2))), strips), pictures


def _straighten(image: Grey, owners: Owners, index: int) -> _Flat:
    frame, edge = owners.frames[index], owners.outlines[index]
    scale = SCALE if frame.mesh.space < SKIP * SCALE else FINE_SCALE
    area = _reach(frame, edge)
    box = _around(np.concatenate([edge * owners.reduction, np.reshape(frame.system.box, (2, 2))]))
    lattice = frame.lattice(area)
    coarser = 1.0 if frame.mesh.space < SKIP * scale else frame.mesh.space / scale
    grey = straighten(reduce(image, coarser), lattice * (owners.reduction / coarser), scale)
    others = (straighten(owners.pixels, lattice, CELLS, labels=True) != index + 1).view(np.uint8) * np.uint8(
        255
    )
    step = scale // CELLS
    wide = cv2.merge([others] * step).reshape(len(others), 1, -1)  # each cell's columns, for each of its rows
    rows = grey.reshape(len(others), step, -1)
    np.maximum(rows, wide, out=rows)
    cells = cv2.resize(grey, others.shape[::-1], interpolation=cv2.INTER_AREA)
    return _Flat(area, box, scale, grey, (cells < FAINT).view(np.uint8), (cells < SOLID).view(np.uint8))


def _reach(frame: Frame, edge: Array) -> Area:
    """Return the area, in whole spaces, that holds all the ink a system owns."""
    staves = np.array([[-2.0, -2.0], [frame.system.length + 1, frame.height + 2]])
    units = np.concatenate([staves, frame.to_system(edge)])
    low = np.maximum(units.min(0) - 0.75, staves[0] - FURTHEST)
    high = np.minimum(units.max(0) + 0.75, staves[1] + FURTHEST)
    return math.floor(low[0]), math.floor(low[1]), math.ceil(high[0]), math.ceil(high[1])


def _describe(flat: _Flat, system: System, paths: list[Array], known: list[Symbol]) -> tuple[Strip, Grey]:
    marks, areas, brace = find_marks(flat.ink, flat.area, system)
    seams = column_profiles.seam_rows(paths, areas, flat.area, system)
    columns, outline, symbols = column_profiles.describe(
        flat.ink & (marks == 0), flat.solid, _covered(flat, known), seams, flat.area, system
    )
    middles = (areas[:, :2] + areas[:, 2:]) / 2
    points = ((middles[:, 0] - flat.area[0]) * CELLS / SEAM_STEP).astype(int)
    staves = (seams[:, points] < middles[:, 1]).sum(0)
    strip = Strip(
        area=flat.area,
        scale=flat.scale,
        box=flat.box,
        staves=len(system.staves),
        marks=[Mark(tuple(area), staff) for area, staff in zip(areas.tolist(), staves.tolist(), strict=True)],
        brace=brace,
        column_bytes=columns.tobytes(),
        outline_bytes=np.round(outline * CELLS).astype("<i2").tobytes(),
        seam_bytes=np.round(seams * CELLS).astype("<i2").tobytes(),
    )
    # A mark's soft edge goes with it.
    halo = cv2.dilate(marks, np.ones((3, 3), np.uint8))
    return strip, cv2.copyTo(marks | symbols * np.uint8(SYMBOL), flat.ink, halo)


def _covered(flat: _Flat, symbols: list[Symbol]) -> Array:
    """Return the cells in the boxes of notes and signs. In heavy print a row of them can pass for a beam."""
    cells = np.zeros_like(flat.ink)
    areas = [s.area for s in symbols if s.score > 0.4 and s.kind.startswith(SHAPED) and s.kind != "restHBar"]
    boxes = ((np.reshape(areas, (-1, 4)) - flat.area[:2] * 2) * CELLS).round().clip(0).astype(int)
    for left, top, right, bottom in boxes.tolist():
        cells[top:bottom, left:right] = 1
    return cells


def _ink_box(image: Grey) -> Box | None:
    reduction = max(1, max(image.shape) // 600)
    ink = (reduce(image, reduction) < FAINT - 24).view(np.uint8)
    x, y, width, height = cv2.boundingRect(cv2.erode(ink, np.ones((1, 2), np.uint8)))
    if np.count_nonzero(ink) < 12 or not width:
        return None
    return _around(np.array([[x - 1, y - 1], [x + width + 1, y + height + 1]]) * reduction)


def _around(points: Array) -> Box:
    (left, top), (right, bottom) = points.min(0).tolist(), points.max(0).tolist()
    return left, top, right, bottom
