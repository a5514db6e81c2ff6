"""Give every piece of ink on a page to exactly one system, or to none if it is no part of the print."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.layout import System
from engine.mesh import Mesh
from engine.strips.components import Pieces
from engine.strips.scan_artefacts import find_strays
from engine.strips.system_frame import Frame, reduce
from engine.strips.system_seams import share_paper

FAINT = 224  # anything darker is ink
NOBODY = 255
SPACE = 6.5  # pixels a space on the reduced page
BAND = 4  # columns that share one point of an outline


@dataclass
class Owners:
    """Who owns what, on a reduced page."""

    reduction: float
    frames: list[Frame]
    pixels: Array  # the system counted from 1, or NOBODY
    outlines: list[Array]  # for each system, points on the upper and lower edge of its ink


def find_owners(image: Grey, systems: Sequence[System]) -> Owners:
    """Part the systems along seams, then keep each piece whole on the side where most of it lies."""
    meshes = [Mesh(system) for system in systems]
    space = float(np.median([mesh.space for mesh in meshes]))
    reduction = max(1.0, round(space / SPACE * 4) / 4)
    grey = reduce(image, reduction)
    frames = [Frame(system, mesh, reduction) for system, mesh in zip(systems, meshes, strict=True)]
    pieces = Pieces((grey < FAINT).view(np.uint8))

    def shares(owners: Array) -> Array:
        kinds = len(frames) + 1
        found = np.bincount(pieces.piece * kinds + owners, pieces.lengths, pieces.count * kinds)
        return found.reshape(-1, kinds)[:, 1:]

    cores = np.zeros_like(grey)
    for k, frame in enumerate(frames):
        frame.fill(cores, (0, -0.1, frame.system.length, frame.height + 0.1), k + 1)
    touched = shares(pieces.under(cores)) > 0
    stray = find_strays(pieces, grey, frames, space / reduction) & ~touched.any(1)
    regions = share_paper(pieces.paint((~stray[pieces.piece]).view(np.uint8)), frames)

    sides = pieces.under(regions)
    owner = np.where(touched.any(1), touched.argmax(1), shares(sides).argmax(1)) + 1
    for mend in (_dot_letters, _follow_slurs):
        mend(owner, pieces, touched.sum(1) == 0, space / reduction)
    owner[stray] = NOBODY
    # Ink that joins two systems has to be cut, and the seam crosses as little of it as it can.
    owned = np.where((touched.sum(1) > 1)[pieces.piece], sides, owner[pieces.piece]).astype(np.uint8)
    whole = pieces.paint(owned)
    halo = cv2.dilate(whole, np.ones((3, 3), np.uint8))
    cv2.copyTo(halo, halo, regions)
    cv2.copyTo(whole, whole, regions)
    return Owners(reduction, frames, regions, [_outline(pieces, owned == k + 1) for k in range(len(frames))])


def _follow_slurs(owner: Array, pieces: Pieces, free: Array, space: float) -> None:
    """Give a slur to the system whose notes its ends point at, though its bow may lie nearer to another."""
    left, top, right, bottom = pieces.boxes.T
    width = right - left
    thin = free & (width > 6 * space) & (pieces.sizes < 0.5 * space * width) & (bottom - top > space)
    for k in np.flatnonzero(thin).tolist():
        xs = (left[k], (left[k] + right[k]) // 2, right[k] - 1)
        first, middle, last = (top[k] + int((pieces.labels[top[k] : bottom[k], x] == k).argmax()) for x in xs)
        bow = middle - (first + last) / 2
        if abs(bow) > 0.7 * space:
            reach, beside = round(1.5 * space), round(0.8 * space)
            near = [
                pieces.labels[
                    max(0, y - reach * (bow > 0)) : y + reach * (bow < 0), max(0, x - beside) : x + beside
                ]
                for x, y in ((xs[0], first), (xs[2], last))
            ]
            notes = [
                n
                for n in np.unique(np.concatenate(near, axis=None))
                if n != k and pieces.sizes[n] > space**2 / 2
            ]
            if len(set(owner[notes].tolist())) == 1:
                owner[k] = owner[notes[0]]


def _dot_letters(owner: Array, pieces: Pieces, free: Array, space: float) -> None:
    """Give a dot with nothing over it to the letter under it, which in a title is a long way down."""
    left, top, right, bottom = pieces.boxes.T
    dots = np.flatnonzero(free & (np.maximum(right - left, bottom - top) < 1.2 * space))[1:]
    steps, xs = np.arange(round(1.3 * space)), (left + right)[dots, None] // 2
    above, below = (
        pieces.labels[np.clip(ys, 0, len(pieces.labels) - 1), xs].max(1)
        for ys in (top[dots, None] - 1 - steps, bottom[dots, None] + steps)
    )
    found = (above == 0) & (below > 0) & free[below]
    owner[dots[found]] = owner[below[found]]


def _outline(pieces: Pieces, mine: Array) -> Array:
    """Return the highest and lowest end of a run in each band of columns."""
    starts, rows = pieces.starts[mine], np.tile(pieces.rows[mine], 2)
    bands = np.concatenate([starts, starts + pieces.lengths[mine] - 1]) // BAND
    count = int(bands.max(initial=0)) + 1
    tops, bottoms = np.full(count, len(pieces.labels)), np.full(count, -1)
    np.minimum.at(tops, bands, rows)
    np.maximum.at(bottoms, bands, rows)
    used = np.flatnonzero(bottoms >= 0)
    return np.stack(
        [np.tile((used + 0.5) * BAND, 2), np.concatenate([tops[used], bottoms[used] + 1])], axis=1
    )
