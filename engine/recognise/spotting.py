"""Spot the symbols on one staff. Nothing is settled here: each spot keeps its odds."""

import math
from dataclasses import dataclass, field

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.mesh import Mesh
from engine.recognise import networks
from engine.recognise import vocabulary as v
from engine.recognise.lines import Trace
from engine.recognise.taps import tap_places

LEAD_IN = 4.0  # spaces shown before the staff, where its brace is
SPLICE = 13  # the row at which a lifted view is joined
FAINTEST_PEAK = -2.6  # logit
FAINTEST_SPOT = 0.04
KIND = {kind: index for index, kind in enumerate(v.KINDS)}
_IN_FAMILY = np.array([[v.FAMILY_OF.get(kind) == f for kind in v.KINDS] for f in range(len(v.FAMILIES))])
_FAMILY_NAMES = list(v.FAMILIES)
# Two spots of a family nearer than this, in spaces across and down, are one symbol.
_APART = np.array([(0.7, 0.3), (0.9, 1.3), (0.55, 0.7), (0.8, 1.1), (1.1, 9), (0.35, 0.5)])


@dataclass(eq=False)
class Spot:
    """A possible symbol. `x` and `y` follow whichever staff or system holds it, in spaces."""

    family: str
    kind: str
    score: float
    step: int  # above the middle line
    x: float
    y: float
    width: float
    height: float
    odds: dict[str, Array] = field(default_factory=dict)
    staff: int = 0

    @property
    def left(self) -> float:
        return self.x - self.width / 2

    @property
    def right(self) -> float:
        return self.x + self.width / 2

    def chance(self, *kinds: str) -> float:
        return sum(float(self.odds["kind"][KIND[kind]]) for kind in kinds)

    def says(self, question: str) -> float:
        return float(self.odds[question][1])


def logit(chance: float, most: float = 5.0) -> float:
    return max(-most, min(most, math.log((chance + 1e-6) / (1 - chance + 1e-6))))


def spot_symbols(image: Grey, trace: Trace, first: float | None = None, lift: int = 0) -> list[Spot]:
    """Return the spots on a staff, or on its `first` so many spaces, from left to right.

    `lift` cuts so many rows out from above the staff, to see what stands higher than the network looks.
    """
    system = trace.alone()
    middle = system.staves[0].middle
    unit = middle / 2 or 1.0  # tablature is shown as tall as a five-line staff
    cell = unit / 2
    columns = math.ceil(((first or system.length) + LEAD_IN + 2) / cell / 4) * 4
    left, top = -LEAD_IN, middle - (v.MIDDLE_ROW + 0.5) * cell
    area = (left, top - lift * cell, left + columns * cell, top + v.ROWS * cell)
    band = Mesh(system).straighten(image, area, v.CELL / cell)
    band = np.delete(band, np.s_[SPLICE * v.CELL : (SPLICE + lift) * v.CELL], 0)
    maps, fine, coarse = (
        a[0] for a in networks.run("symbols", networks.as_ink(band, v.FOLD), ["maps", "fine", "coarse"])
    )
    spots = _examine(maps[: len(v.FAMILIES)], fine, coarse) + _strokes(maps[len(v.FAMILIES) :])
    for spot in spots:
        if spot.y < SPLICE / 2:
            spot.y, spot.step = spot.y - lift / 2, spot.step + lift
        spot.x, spot.y = left + spot.x * unit, top + spot.y * unit
        spot.width, spot.height = spot.width * unit, spot.height * unit
    return sorted(spots, key=lambda spot: spot.x)


def _examine(heat: Array, fine: Array, coarse: Array) -> list[Spot]:
    around = np.stack([cv2.dilate(plane, np.ones((3, 3), np.uint8)) for plane in heat])
    cells = np.argwhere((heat == around) & (heat > FAINTEST_PEAK))
    if not len(cells):
        return []
    fine_at, coarse_at, code = tap_places(cells, heat.shape[2])
    tapped = [
        f.reshape(len(f), -1).T[at].reshape(len(cells), -1)
        for f, at in ((fine, fine_at), (coarse, coarse_at))
    ]
    answers = networks.run("examiner", np.hstack([*tapped, code]), ["answers"])[0]
    *parts, boxes = np.split(answers, np.cumsum(list(v.QUESTIONS.values())), axis=1)
    odds = {name: networks.shares(part) for name, part in zip(v.QUESTIONS, parts, strict=True)}
    odds["kind"] *= _IN_FAMILY[cells[:, 0]]
    scores = odds["kind"].sum(1)
    heads = cells[:, 0] == 0
    rows = cells[:, 1] + heads * (odds["step"].argmax(1) - 1)
    middles = (cells[:, :0:-1] + 0.5) / 2 + boxes[:, :2]
    anchors = np.column_stack([middles[:, 0], np.where(heads, rows / 2, middles[:, 1])])
    apart = _APART[cells[:, 0]]
    apart[odds["kind"].argmax(1) == KIND["noteheadWhole"], 0] = 1.2  # wide enough to peak twice
    clash = (abs(anchors[:, None] - anchors) < apart).all(2) & (cells[:, :1] == cells[:, 0])
    taken, spots, sizes = scores < FAINTEST_SPOT, [], np.exp(boxes[:, 2:].clip(-3, 4)).tolist()
    kinds = odds["kind"].argmax(1).tolist()
    for i in np.argsort(-scores).tolist():
        if not taken[i]:
            taken |= clash[i]
            kind, step = v.KINDS[kinds[i]], v.MIDDLE_ROW - int(rows[i])
            own = {name: table[i] for name, table in odds.items()}
            x, y = middles[i].tolist()
            spots.append(
                Spot(
                    _FAMILY_NAMES[cells[i, 0]],
                    kind,
                    float(scores[i]),
                    step,
                    x,
                    y,
                    sizes[i][0],
                    sizes[i][1],
                    own,
                )
            )
    return spots


def _strokes(masks: Array) -> list[Spot]:
    spots = []
    for kind, mask in zip(v.STROKES, masks, strict=True):
        long = kind.endswith("Line")
        on = (mask > (-0.5 if long else 0)).astype(np.uint8)
        if long:
            on = cv2.morphologyEx(on, cv2.MORPH_CLOSE, np.ones((3, 5), np.uint8))
        if not on.any():
            continue
        sure = np.maximum(networks.chance(mask), 0.4)  # where a gap was closed
        for left, top, width, height, area in cv2.connectedComponentsWithStats(on)[2][1:].tolist():
            if area >= (6 if long else 3):
                score = float(sure[top : top + height, left : left + width].max(0).sum()) / width
                x, y = left + width / 2, top + height / 2
                step = round(v.MIDDLE_ROW + 0.5 - y)
                spots.append(Spot("stroke", kind, score, step, x / 2, y / 2, width / 2, height / 2))
    return spots
