"""Cut a page into strips, one for each system."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.layout import Box, Page, System
from engine.mesh import Mesh
from engine.strips import profiles
from engine.strips.marks import find_marks
from engine.strips.model import CELLS, FORMAT, SEAM_STEP, SYMBOL, Mark, PageStrips, Strip, label
from engine.strips.owners import FAINT, Owners, find_owners, reduce
from engine.strips.regions import Frame

SCALES = (12, 16, 20)  # pixels a space; the nearest to the source's own is used
SOLID = 150  # darker than this, a cell is more ink than paper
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


def cut_page(image: Grey, page: Page) -> tuple[PageStrips, list[Pictures]]:
    """Return a page's strips with their pictures."""
    if not page.systems:
        return PageStrips(FORMAT, _ink_box(image), []), []
    owners = find_owners(image, page.systems)
    flats = [_straighten(image, owners, k) for k in range(len(page.systems))]
    costs = [profiles.seam_costs(f.ink, f.area, s) for f, s in zip(flats, page.systems, strict=True)]
    strips, pictures = [], []
    for flat, system, paths in zip(flats, page.systems, profiles.find_seams(costs), strict=True):
        strip, marks = _describe(flat, system, paths)
        strips.append(strip)
        pictures.append(Pictures(flat.grey, marks))
    return PageStrips(FORMAT, _around(np.reshape([s.box for s in strips], (-1, 2))), strips), pictures


def _straighten(image: Grey, owners: Owners, index: int) -> _Flat:
    frame = owners.frames[index]
    mesh = Mesh(frame.system)
    scale = min(SCALES, key=lambda scale: abs(scale - mesh.space))
    edge = _edge_points(cv2.compare(owners.ink, np.array([index + 1.0]), cv2.CMP_EQ))
    area = _reach(frame, edge)
    box = _around(np.concatenate([edge * owners.reduction, np.reshape(frame.system.box, (2, 2))]))
    grey = mesh.straighten(image, area, scale)
    mine = frame.mesh.straighten(owners.pixels, area, CELLS, nearest=True)
    others = cv2.compare(mine, np.array([index + 1.0]), cv2.CMP_NE)
    cv2.max(grey, cv2.resize(others, grey.shape[::-1], interpolation=cv2.INTER_NEAREST_EXACT), grey)
    cells = cv2.resize(grey, mine.shape[::-1])
    return _Flat(area, box, scale, grey, (cells < FAINT).view(np.uint8), (cells < SOLID).view(np.uint8))


def _reach(frame: Frame, edge: Array) -> Area:
    """Return the area, in whole spaces, that holds all the ink a system owns."""
    staves = np.array([[-2.0, -2.0], [frame.system.length + 1, frame.height + 2]])
    units = np.concatenate([staves, frame.mesh.to_system(edge[:, 0], edge[:, 1])])
    low = np.maximum(units.min(0) - 0.75, staves[0] - FURTHEST)
    high = np.minimum(units.max(0) + 0.75, staves[1] + FURTHEST)
    return math.floor(low[0]), math.floor(low[1]), math.ceil(high[0]), math.ceil(high[1])


def _edge_points(mask: Array) -> Array:
    """Return the highest and lowest ink in each narrow band of columns."""
    x, y, width, height = cv2.boundingRect(mask)
    if not width:
        return np.zeros((0, 2))
    step = CELLS // 2
    bands = cv2.dilate(mask[y : y + height, x : x + width], np.ones((1, step), np.uint8), anchor=(0, 0))[
        :, ::step
    ]
    used = np.flatnonzero(bands.any(0))
    xs = x + (used + 0.5) * step
    tops, bottoms = y + bands.argmax(0)[used], y + height - bands[::-1].argmax(0)[used]
    return np.stack([np.tile(xs, 2), np.concatenate([tops, bottoms])], axis=1)


def _describe(flat: _Flat, system: System, paths: list[Array]) -> tuple[Strip, Grey]:
    labels, areas, brace = find_marks(flat.ink, flat.area, system)
    seams = profiles.seam_rows(paths, areas, flat.area, system)
    columns, outline, symbols = profiles.describe(
        flat.ink & (labels == 0), flat.solid, seams, flat.area, system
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
    marks = np.array([0, *map(label, range(len(areas)))], np.uint8).take(labels)
    # A mark's soft edge goes with it.
    halo = cv2.dilate(marks, np.ones((3, 3), np.uint8))
    return strip, cv2.copyTo(marks | symbols * np.uint8(SYMBOL), flat.ink, halo)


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
