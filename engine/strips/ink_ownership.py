"""Gives each connected component of a page's ink to one system, or to none if it is no part of the print."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.layout import System
from engine.mesh import Mesh
from engine.strips.components import RunComponents
from engine.strips.resample import reduce
from engine.strips.scan_artefacts import find_artefacts
from engine.strips.system_frame import SystemFrame
from engine.strips.system_seams import divide_page

INK_THRESHOLD = 224  # grey level; anything darker is ink
NO_OWNER = 255
REDUCED_SPACE = 6.5  # pixels a space on the reduced page
OUTLINE_STEP = 4  # columns that share one point of an outline
REDUCTION_STEPS = 4  # the reduction is rounded to one part in so many

# In staff spaces.
STAFF_TOLERANCE = 0.1  # within which a component touches a system
MIN_SLUR_WIDTH = 6
MAX_SLUR_THICKNESS = 0.5
MIN_SLUR_BOW = 0.7
SLUR_END_REACH = 1.5  # up or down from a slur's end to its note
SLUR_END_OFFSET = 0.8  # and sideways
MIN_SLUR_HEIGHT = 1
MIN_NOTE_AREA = 0.5  # square spaces
MAX_DOT_SIZE = 1.2
MAX_DOT_GAP = 1.3  # from a dot down to its letter


@dataclass
class InkOwners:
    """Which system owns each pixel of a reduced page."""

    reduction: float
    frames: list[SystemFrame]
    pixels: Array  # the system counted from 1, or NOBODY
    outlines: list[Array]  # for each system, points on the upper and lower edge of its ink


def find_owners(image: Grey, systems: Sequence[System]) -> InkOwners:
    """Separate the systems along seams, then keep each component whole on the side where most of it lies."""
    meshes = [Mesh(system) for system in systems]
    space = float(np.median([mesh.space for mesh in meshes]))
    reduction = max(1.0, round(space / REDUCED_SPACE * REDUCTION_STEPS) / REDUCTION_STEPS)
    grey = reduce(image, reduction)
    frames = [SystemFrame(system, mesh, reduction) for system, mesh in zip(systems, meshes, strict=True)]
    components = RunComponents((grey < INK_THRESHOLD).view(np.uint8))

    def shares(owners: Array) -> Array:
        kinds = len(frames) + 1
        found = np.bincount(
            components.component * kinds + owners, components.lengths, components.count * kinds
        )
        return found.reshape(-1, kinds)[:, 1:]

    cores = np.zeros_like(grey)
    for k, frame in enumerate(frames):
        frame.fill(cores, (0, -STAFF_TOLERANCE, frame.system.length, frame.height + STAFF_TOLERANCE), k + 1)
    touched = shares(components.under(cores)) > 0
    artefact = find_artefacts(components, grey, frames, space / reduction) & ~touched.any(1)
    regions = divide_page(components.paint((~artefact[components.component]).view(np.uint8)), frames)

    sides = components.under(regions)
    owner = np.where(touched.any(1), touched.argmax(1), shares(sides).argmax(1)) + 1
    for reassign in (_reassign_dots, _reassign_slurs):
        reassign(owner, components, touched.sum(1) == 0, space / reduction)
    owner[artefact] = NO_OWNER
    # Ink that joins two systems has to be cut, and the seam crosses as little of it as it can.
    owned = np.where((touched.sum(1) > 1)[components.component], sides, owner[components.component]).astype(
        np.uint8
    )
    whole = components.paint(owned)
    halo = cv2.dilate(whole, np.ones((3, 3), np.uint8))
    cv2.copyTo(halo, halo, regions)
    cv2.copyTo(whole, whole, regions)
    return InkOwners(
        reduction, frames, regions, [_outline(components, owned == k + 1) for k in range(len(frames))]
    )


def _reassign_slurs(owner: Array, components: RunComponents, free: Array, space: float) -> None:
    """Give a slur to the system whose notes its ends point at, though its bow may lie nearer to another."""
    left, top, right, bottom = components.boxes.T
    width = right - left
    thin = (
        free
        & (width > MIN_SLUR_WIDTH * space)
        & (components.sizes < MAX_SLUR_THICKNESS * space * width)
        & (bottom - top > MIN_SLUR_HEIGHT * space)
    )
    for k in np.flatnonzero(thin).tolist():
        xs = (left[k], (left[k] + right[k]) // 2, right[k] - 1)
        first, middle, last = (
            top[k] + int((components.labels[top[k] : bottom[k], x] == k).argmax()) for x in xs
        )
        bow = middle - (first + last) / 2
        if abs(bow) > MIN_SLUR_BOW * space:
            reach, beside = round(SLUR_END_REACH * space), round(SLUR_END_OFFSET * space)
            near = [
                components.labels[
                    max(0, y - reach * (bow > 0)) : y + reach * (bow < 0), max(0, x - beside) : x + beside
                ]
                for x, y in ((xs[0], first), (xs[2], last))
            ]
            notes = [
                n
                for n in np.unique(np.concatenate(near, axis=None))
                if n != k and components.sizes[n] > MIN_NOTE_AREA * space**2
            ]
            if len(set(owner[notes].tolist())) == 1:
                owner[k] = owner[notes[0]]


def _reassign_dots(owner: Array, components: RunComponents, free: Array, space: float) -> None:
    """Give a dot with nothing over it to the letter under it, which in a title is a long way down."""
    left, top, right, bottom = components.boxes.T
    dots = np.flatnonzero(free & (np.maximum(right - left, bottom - top) < MAX_DOT_SIZE * space))[1:]
    steps, xs = np.arange(round(MAX_DOT_GAP * space)), (left + right)[dots, None] // 2
    above, below = (
        components.labels[np.clip(ys, 0, len(components.labels) - 1), xs].max(1)
        for ys in (top[dots, None] - 1 - steps, bottom[dots, None] + steps)
    )
    found = (above == 0) & (below > 0) & free[below]
    owner[dots[found]] = owner[below[found]]


def _outline(components: RunComponents, mine: Array) -> Array:
    """Return the highest and lowest end of a run in each band of columns."""
    starts, rows = components.starts[mine], np.tile(components.rows[mine], 2)
    bands = np.concatenate([starts, starts + components.lengths[mine] - 1]) // OUTLINE_STEP
    count = int(bands.max(initial=0)) + 1
    tops, bottoms = np.full(count, len(components.labels)), np.full(count, -1)
    np.minimum.at(tops, bands, rows)
    np.maximum.at(bottoms, bands, rows)
    used = np.flatnonzero(bottoms >= 0)
    return np.stack(
        [np.tile((used + 0.5) * OUTLINE_STEP, 2), np.concatenate([tops[used], bottoms[used] + 1])], axis=1
    )
