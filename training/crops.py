"""Cut a piece of one staff from a page, as the symbol network will see it, with what it should answer."""

import math
from collections import defaultdict
from dataclasses import dataclass
from random import Random

import cv2
import numpy as np

from engine.arrays import Array
from engine.recognise import vocabulary as v
from training.fit import Shelf
from training.sheet import MARGIN, STORED, Label, LabelledPage, StaffLabels
from training.spoil import Spoiler

COLUMNS = 80
QUESTION = {name: index for index, name in enumerate(v.QUESTIONS)}
COMMON = ("notehead", "accidental", "augment", "flag", "barLine", "key", "rest8", "restQ")


@dataclass
class Crop:
    ink: Array
    maps: Array  # what the network should paint: families, then strokes
    owners: Array  # for each family and cell, the index of the symbol there, or -1
    places: Array  # for each symbol: family, row, column, unrounded
    answers: Array  # for each symbol and question; -1 where it is not asked; "step" says if on a line
    boxes: Array  # for each symbol: the row and column of its box's middle, then log width and height


def crop(shelf: Shelf, spoiler: Spoiler) -> Crop:
    rng = shelf.rng
    page, ink = shelf.draw()
    staff, wanted = _choose(page, rng)
    unit = staff.reach / 2 * rng.gauss(1, 0.012)
    across = unit * math.exp(rng.gauss(0.03, 0.09))
    width = COLUMNS / 2 * across
    left = rng.uniform(staff.left - 9, staff.right - width + 9)
    if wanted:
        left = wanted.x - rng.uniform(0.1, 0.9) * width
    left = max(staff.left - 7, min(left, staff.right - width + 6))
    lean, slope = rng.gauss(0, 0.11 if page.handwritten else 0.025), rng.gauss(0, 0.003)
    # From page spaces to cells, where cell (r, c) has its middle at (r, c).
    linear = np.array([[2 / across, 2 * lean / unit], [slope * 2 / unit, 2 / unit]])
    middle = np.array([COLUMNS / 2, v.MIDDLE_ROW + rng.gauss(0, 0.12)])
    shift = middle - linear @ [left + width / 2, staff.middle]
    to_pixels = np.column_stack(
        [linear * v.CELL / STORED, (shift + 0.5 + linear.sum(1) * (0.5 / STORED - MARGIN)) * v.CELL - 0.5]
    )
    seen = cv2.warpAffine(ink, to_pixels, (COLUMNS * v.CELL, v.ROWS * v.CELL))
    maps = np.zeros((len(v.FAMILIES) + len(v.STROKES), v.ROWS, COLUMNS), np.float32)
    for name, points in staff.strokes:
        path = np.round((points @ linear.T + shift) * 16).astype(np.int32)
        cv2.polylines(maps[len(v.FAMILIES) + v.STROKES.index(name)], [path], False, (1.0,), 1, shift=4)
    near = [label for label in staff.labels if left - 2 < label.x < left + width + 2]
    places, answers, boxes = [], [], []
    for label in _merge_unisons(near):
        column, row = linear @ [label.x, label.y] + shift
        if -0.5 < row < v.ROWS - 0.5 and -0.5 < column < COLUMNS - 0.5:
            x0, y0, x1, y1 = label.box
            box_column, box_row = linear @ [(x0 + x1) / 2, (y0 + y1) / 2] + shift
            places.append((v.FAMILY_OF[label.kind], row, column))
            answers.append(_answers(label))
            boxes.append(
                (box_row, box_column, math.log((x1 - x0) / across + 1e-2), math.log((y1 - y0) / unit + 1e-2))
            )
    found = np.array(places, np.float32).reshape(-1, 3)
    return Crop(
        spoiler.spoil(seen, v.STAFF_SPACE),
        maps,
        _paint_peaks(found, maps),
        found,
        np.array(answers, np.int64).reshape(-1, len(QUESTION)),
        np.array(boxes, np.float32).reshape(-1, 4),
    )


def _choose(page: LabelledPage, rng: Random) -> tuple[StaffLabels, Label | None]:
    """Return any staff, or else one with a rare symbol, and that symbol."""
    if rng.random() < 0.5:
        return rng.choice(page.staves), None
    kinds = defaultdict(list)
    for staff in page.staves:
        for label in staff.labels:
            if not label.kind.startswith(COMMON) or label.facts.get("style") or label.facts.get("dots") == 2:
                kinds[label.kind].append((staff, label))
    return rng.choice(rng.choice(list(kinds.values()))) if kinds else (rng.choice(page.staves), None)


def _merge_unisons(labels: list[Label]) -> list[Label]:
    """Two voices on one notehead make one label, with both stems."""
    merged: dict[tuple[int, int, int], Label] = {}
    for label in labels:
        key = (v.FAMILY_OF[label.kind], round(label.x * 2), round(label.y * 4))
        twin = merged.setdefault(key, label)
        if {twin.facts.get("stem"), label.facts.get("stem")} == {1, 2}:
            upper, lower = (twin, label) if twin.facts["stem"] == 1 else (label, twin)
            facts = {"stem": 3, "lower_value": lower.facts["value"], "lower_beam": lower.facts["beam"]}
            facts["accidental"] = max(upper.facts["accidental"], lower.facts["accidental"])
            merged[key] = Label(upper.kind, upper.x, upper.y, upper.box, upper.facts | facts)
    return list(merged.values())


def _answers(label: Label) -> list[int]:
    facts = label.facts
    if label.kind.startswith("rest"):
        facts = {name: facts[name] for name in ("dots", "tuplet", "grace") if name in facts}
    facts = facts | {"step": facts.get("on_line", -1) if label.kind.startswith("notehead") else -1}
    return [v.KINDS.index(label.kind), *(facts.get(name, -1) for name in list(QUESTION)[1:])]


def _paint_peaks(places: Array, maps: Array) -> Array:
    owners = np.full((len(v.FAMILIES), v.ROWS, COLUMNS), -1)
    nearest = np.full(owners.shape, 9.0)
    rows, columns = np.ogrid[: v.ROWS, :COLUMNS]
    for index, (family, row, column) in enumerate(places.tolist()):
        r, c = round(row), round(column)
        ys, xs = slice(max(0, r - 2), r + 3), slice(max(0, c - 2), c + 3)
        window = (int(family), ys, xs)
        tight = family in (0, 5)  # noteheads and dots stand closest together
        distance = ((rows[ys] - row) ** 2 * (1.6 if tight else 1) + (columns[:, xs] - column) ** 2) * (
            1 if tight else 0.6
        )
        np.maximum(maps[window], np.minimum(1, 1.3 * np.exp(-distance)), out=maps[window])
        closer = (distance < nearest[window]) & (distance < 2.7)
        owners[window][closer], nearest[window][closer] = index, distance[closer]
    return owners
