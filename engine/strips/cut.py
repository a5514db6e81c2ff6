"""Cuts a page into strips, one for each system."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.colour import MARKED, coloured, darkest_channel, with_pen
from engine.layout import Box, Page, System
from engine.load.resolution import staff_space
from engine.mesh import Mesh
from engine.sampling import sample
from engine.strips import column_profiles, staff_seams
from engine.strips.ink_ownership import INK_THRESHOLD, REDUCED_SPACE, InkOwners, find_owners
from engine.strips.marks import find_marks
from engine.strips.model import CELLS_PER_SPACE, FORMAT, SEAM_STEP, SYMBOL, Block, Mark, PageStrips, Strip
from engine.strips.resample import reduce
from engine.strips.system_frame import SystemFrame
from engine.strips.unread_staves import find_unread_staves
from engine.symbols import Symbol

SCALE, FINE_SCALE = 2 * CELLS_PER_SPACE, 3 * CELLS_PER_SPACE  # pixels a space
MAX_SAMPLING_STEP = 1.45  # page pixels to a strip pixel; wider steps would miss thin lines
SOLID_THRESHOLD = 150  # grey level; a darker cell is more ink than paper
SECOND_DOT_REACH = 0.9  # staff spaces after a dot; two dots are listed as one
MIN_RIGID_SCORE = 0.4  # for a symbol to be kept from stretching

# A strip's extent, in staff spaces.
MAX_REACH = 160  # from its staves
STAFF_MARGIN = 2.0  # at least, above, below and before the staves
END_MARGIN = 1  # after them
INK_MARGIN = 0.75  # around its ink

# The box of the ink on a page without music.
INK_BOX_SIDE = 600  # pixels, about, to which the page is reduced
INK_BOX_THRESHOLD = INK_THRESHOLD - 24  # grey level
MIN_INK_PIXELS = 12  # a page with fewer is blank
MIN_STAFF_SHARE = 0.55  # of its width, for a staff on it to be music that went unread

# The upright rules in a block, in staff spaces.
MIN_RULE_HEIGHT = 12
MAX_RULES_WIDTH = 2.5  # of all in a row; more is a picture

RIGID_KINDS = ("notehead", "accidental", "rest", "flag", "augmentationDot")  # never stretched

Area = tuple[int, int, int, int]


@dataclass
class Pictures:
    """The pictures of a strip: its grey image, and a label for each cell (see `model.mark_label`)."""

    grey: Grey
    marks: Grey
    colour: Array | None = None  # the markings that its page came with, at the size of `grey`


@dataclass
class _Straightened:
    """A straightened system, before its marks, seams and columns are found."""

    area: Area
    box: Box
    scale: int
    grey: Grey
    ink: Array  # this and `solid` have a pixel a cell
    solid: Array
    colour: Array | None


def cut_page(
    image: Grey, page: Page, symbols: Sequence[list[Symbol]] = ()
) -> tuple[PageStrips, list[Pictures]]:
    """Return a page's strips with their pictures. The `symbols` of each system are never stretched."""
    return cut_strips_and_blocks(image, page, symbols, None)[:2]


def cut_strips_and_blocks(
    image: Grey, page: Page, symbols: Sequence[list[Symbol]], colour: Array | None
) -> tuple[PageStrips, list[Pictures], list[Array]]:
    """Return what `cut_page` does, and the grey or RGB picture of each block."""
    if not page.systems:
        ink = _ink_box(image if colour is None else np.minimum(image, darkest_channel(colour)))
        return PageStrips(FORMAT, ink, [], unread_music=_has_staves(image)), [], []
    owners = find_owners(
        image if colour is None else with_pen(image, colour, Mesh(page.systems[0]).space), page.systems
    )
    straightened = [_straighten(image, colour, owners, k) for k in range(len(page.systems))]
    costs = [
        staff_seams.seam_costs(s.ink, s.area, system)
        for s, system in zip(straightened, page.systems, strict=True)
    ]
    strips, pictures = [], []
    known = symbols if len(symbols) == len(straightened) else [[]] * len(straightened)
    for straight, system, paths, own in zip(
        straightened, page.systems, staff_seams.find_seams(costs), known, strict=True
    ):
        strip, marks = _analyse(straight, system, paths, own)
        strips.append(strip)
        pictures.append(Pictures(straight.grey, marks, straight.colour))
    blocks, block_pictures = [], []
    for k, found in enumerate(owners.blocks, len(strips)):
        straight = _straighten(image, colour, owners, k)
        if bands := _bands(straight):
            blocks.append(
                Block(straight.area, straight.scale, straight.box, found.before, found.music, bands)
            )
            blocks[-1].coloured = straight.colour is not None
            block_pictures.append(
                straight.grey if straight.colour is None else coloured(straight.grey, straight.colour)
            )
    ink = _bounding_box(np.reshape([part.box for parts in (strips, blocks) for part in parts], (-1, 2)))
    return PageStrips(FORMAT, ink, strips, blocks, owners.unread_music), pictures, block_pictures


def _bands(block: _Straightened) -> list[Box]:
    """Return the areas of a block's ink between its white rows. The rule between two columns parts none."""
    rules = cv2.morphologyEx(
        block.ink, cv2.MORPH_OPEN, np.ones((MIN_RULE_HEIGHT * CELLS_PER_SPACE, 1), np.uint8)
    )
    thin_rules = rules.sum(1) < MAX_RULES_WIDTH * CELLS_PER_SPACE
    rows = np.where(thin_rules, (block.ink > cv2.dilate(rules, np.ones((3, 3), np.uint8))).any(1), True)
    bands = []
    for top, bottom in np.flatnonzero(np.diff(rows, prepend=False, append=False)).reshape(-1, 2).tolist():
        columns = np.flatnonzero(block.ink[top:bottom].any(0))
        corners = np.array([(columns[0], top), (columns[-1] + 1, bottom)]) / CELLS_PER_SPACE
        bands.append(_bounding_box(corners + block.area[:2]))
    return bands


def _has_staves(image: Grey) -> bool:
    """Tell whether a page with no systems has lines of music all the same. A catalogue's are short."""
    space = staff_space(image)
    if space is None:
        return False
    reduction = max(1.0, space / REDUCED_SPACE)
    grey = reduce(image, reduction)
    staves = find_unread_staves(grey, np.zeros_like(grey), np.zeros(grey.shape, bool), space / reduction)
    return any((s.box[2] - s.box[0]) * space > MIN_STAFF_SHARE * image.shape[1] for s in staves)


def _straighten(image: Grey, colour: Array | None, owners: InkOwners, index: int) -> _Straightened:
    frame, edge = owners.frames[index], owners.outlines[index]
    scale = SCALE if frame.mesh.space < MAX_SAMPLING_STEP * SCALE else FINE_SCALE
    area = _reach(frame, edge)
    box = _bounding_box(np.concatenate([edge * owners.reduction, np.reshape(frame.system.box, (2, 2))]))
    lattice = frame.lattice(area)
    coarser = 1.0 if frame.mesh.space < MAX_SAMPLING_STEP * scale else frame.mesh.space / scale
    grey = sample(reduce(image, coarser), lattice * (owners.reduction / coarser), scale)
    owner = sample(owners.pixels, lattice, CELLS_PER_SPACE, nearest=True)
    others = (owner != index + 1).view(np.uint8) * np.uint8(255)
    step = scale // CELLS_PER_SPACE
    wide = cv2.merge([others] * step).reshape(len(others), 1, -1)  # each cell's columns, for each of its rows
    rows = grey.reshape(len(others), step, -1)
    np.maximum(rows, wide, out=rows)
    if colour is not None:
        colour = sample(reduce(colour, coarser), lattice * (owners.reduction / coarser), scale)
        colour[np.repeat(np.repeat(others, step, axis=0), step, axis=1) > 0] = 255
        colour = colour if colour.min() < MARKED else None
    inked = grey if colour is None else with_pen(grey, colour, scale)
    cells = cv2.resize(inked, others.shape[::-1], interpolation=cv2.INTER_AREA)
    return _Straightened(
        area,
        box,
        scale,
        grey,
        (cells < INK_THRESHOLD).view(np.uint8),
        (cells < SOLID_THRESHOLD).view(np.uint8),
        colour,
    )


def _reach(frame: SystemFrame, edge: Array) -> Area:
    """Return the area, in whole spaces, that holds all the ink a system owns."""
    staves = np.array(
        [[-STAFF_MARGIN, -STAFF_MARGIN], [frame.system.length + END_MARGIN, frame.height + STAFF_MARGIN]]
    )
    units = np.concatenate([staves, frame.to_system(edge)])
    low = np.maximum(units.min(0) - INK_MARGIN, staves[0] - MAX_REACH)
    high = np.minimum(units.max(0) + INK_MARGIN, staves[1] + MAX_REACH)
    return math.floor(low[0]), math.floor(low[1]), math.ceil(high[0]), math.ceil(high[1])


def _analyse(
    straight: _Straightened, system: System, paths: list[Array], known: list[Symbol]
) -> tuple[Strip, Grey]:
    marks, areas, brace = find_marks(straight.ink, straight.area, system)
    seams = staff_seams.seam_rows(paths, areas, straight.area, system)
    columns, outline, symbols = column_profiles.profile_columns(
        straight.ink & (marks == 0), straight.solid, _covered(straight, known), seams, straight.area, system
    )
    middles = (areas[:, :2] + areas[:, 2:]) / 2
    points = ((middles[:, 0] - straight.area[0]) * CELLS_PER_SPACE / SEAM_STEP).astype(int)
    staves = (seams[:, points] < middles[:, 1]).sum(0)
    strip = Strip(
        area=straight.area,
        scale=straight.scale,
        box=straight.box,
        staves=len(system.staves),
        marks=[Mark(tuple(area), staff) for area, staff in zip(areas.tolist(), staves.tolist(), strict=True)],
        brace=brace,
        column_bytes=columns.tobytes(),
        outline_bytes=np.round(outline * CELLS_PER_SPACE).astype("<i2").tobytes(),
        seam_bytes=np.round(seams * CELLS_PER_SPACE).astype("<i2").tobytes(),
        coloured=straight.colour is not None,
    )
    # A mark's soft edge goes with it.
    halo = cv2.dilate(marks, np.ones((3, 3), np.uint8))
    return strip, cv2.copyTo(marks | symbols * np.uint8(SYMBOL), straight.ink, halo)


def _covered(straight: _Straightened, symbols: list[Symbol]) -> Array:
    """Return the cells in the boxes of notes and signs. In heavy print a row of them can pass for a beam."""
    cells = np.zeros_like(straight.ink)
    areas = [
        np.add(s.area, (0, 0, SECOND_DOT_REACH * (s.kind == "augmentationDot"), 0))
        for s in symbols
        if s.score > MIN_RIGID_SCORE and s.kind.startswith(RIGID_KINDS) and s.kind != "restHBar"
    ]
    boxes = (
        ((np.reshape(areas, (-1, 4)) - straight.area[:2] * 2) * CELLS_PER_SPACE).round().clip(0).astype(int)
    )
    for left, top, right, bottom in boxes.tolist():
        cells[top:bottom, left:right] = 1
    return cells


def _ink_box(image: Grey) -> Box | None:
    reduction = max(1, max(image.shape) // INK_BOX_SIDE)
    ink = (reduce(image, reduction) < INK_BOX_THRESHOLD).view(np.uint8)
    x, y, width, height = cv2.boundingRect(cv2.erode(ink, np.ones((1, 2), np.uint8)))
    if np.count_nonzero(ink) < MIN_INK_PIXELS or not width:
        return None
    return _bounding_box(np.array([[x - 1, y - 1], [x + width + 1, y + height + 1]]) * reduction)


def _bounding_box(points: Array) -> Box:
    (left, top), (right, bottom) = points.min(0).tolist(), points.max(0).tolist()
    return left, top, right, bottom
