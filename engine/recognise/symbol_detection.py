"""Detect the symbols on one staff: the symbol network proposes places, and the classifier names them."""

import math

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.mesh import Mesh
from engine.recognise import inference
from engine.recognise import network_spec as spec
from engine.recognise.detection import KIND_INDEX, Detection
from engine.recognise.sample_points import sample_points
from engine.recognise.staff_tracing import TracedStaff

LEAD_IN, LEAD_OUT = 4.0, 2  # staff spaces shown before the staff, where its brace is, and after it
COLUMN_MULTIPLE = 4  # the network halves its cells twice
SKIP_FROM_ROW = 13  # where `skip_rows` are cut out
MIN_PEAK_LOGIT = -2.6
MIN_SCORE = 0.04
LOG_SIZE_RANGE = (-3, 4)  # of a box's sides in staff spaces
# Two detections of a family nearer than this, in staff spaces across and down, are one symbol.
MIN_DISTANCES = {
    "notehead": (0.7, 0.3),
    "rest": (0.9, 1.3),
    "accidental": (0.55, 0.7),
    "sign": (0.8, 1.1),
    "bar": (1.1, 9),
    "small": (0.35, 0.5),
}
MIN_WHOLE_NOTE_DISTANCE = 1.2  # staff spaces across: it is wide enough to peak twice

# Strokes. Octave and ending lines are long, and may be dashed.
MIN_LONG_STROKE_LOGIT = -0.5
MAX_LONG_STROKE_GAP = (3, 5)  # rows and columns
CLOSED_GAP_CHANCE = 0.4
MIN_STROKE_CELLS, MIN_LONG_STROKE_CELLS = 3, 6

_FAMILY_NAMES = list(spec.FAMILIES)
_IN_FAMILY = np.array([[kind in kinds for kind in spec.KINDS] for kinds in spec.FAMILIES.values()])
_MIN_DISTANCES = np.array([MIN_DISTANCES[family] for family in spec.FAMILIES])


def detect_symbols(image: Grey, trace: TracedStaff, skip_rows: int = 0) -> list[Detection]:
    """Return the detections on a staff, from left to right.

    `skip_rows` cuts so many rows out from above the staff, to see what stands higher than the network looks.
    """
    system = trace.as_system()
    middle = system.staves[0].middle
    unit = middle / 2 or 1.0  # tablature is shown as tall as a five-line staff
    cell = unit / 2
    shown = system.length + LEAD_IN + LEAD_OUT
    columns = math.ceil(shown / cell / COLUMN_MULTIPLE) * COLUMN_MULTIPLE
    left, top = -LEAD_IN, middle - (spec.MIDDLE_ROW + 0.5) * cell
    area = (left, top - skip_rows * cell, left + columns * cell, top + spec.ROWS * cell)
    band = Mesh(system).straighten(image, area, spec.CELL / cell)
    band = np.delete(band, np.s_[SKIP_FROM_ROW * spec.CELL : (SKIP_FROM_ROW + skip_rows) * spec.CELL], 0)
    outputs = inference.run("symbols", inference.to_input(band, spec.FOLD), ["maps", "fine", "coarse"])
    maps, fine, coarse = (output[0] for output in outputs)
    families = len(spec.FAMILIES)
    detections = _classify_peaks(maps[:families], fine, coarse) + _strokes(maps[families:])
    for found in detections:
        if found.y < SKIP_FROM_ROW / 2:
            found.y, found.step = found.y - skip_rows / 2, found.step + skip_rows
        found.x, found.y = left + found.x * unit, top + found.y * unit
        found.width, found.height = found.width * unit, found.height * unit
    return sorted(detections, key=lambda d: d.x)


def _classify_peaks(heat: Array, fine: Array, coarse: Array) -> list[Detection]:
    """Classify the heat maps' local maxima, and keep the best of any that are too close together."""
    around = np.stack([cv2.dilate(plane, np.ones((3, 3), np.uint8)) for plane in heat])
    peaks = np.flatnonzero((heat == around) & (heat > MIN_PEAK_LOGIT))
    cells = np.column_stack(np.unravel_index(peaks, heat.shape))
    if not len(cells):
        return []
    fine_at, coarse_at, code = sample_points(cells, heat.shape[2])
    features = [
        f.reshape(len(f), -1).T[at].reshape(len(cells), -1)
        for f, at in ((fine, fine_at), (coarse, coarse_at))
    ]
    output = inference.run("symbol_classifier", np.hstack([*features, code]), ["answers"])[0]
    *parts, boxes = np.split(output, np.cumsum(list(spec.QUESTIONS.values())), axis=1)
    answers = {name: inference.softmax(part) for name, part in zip(spec.QUESTIONS, parts, strict=True)}
    answers["kind"] *= _IN_FAMILY[cells[:, 0]]
    scores, kinds = answers["kind"].sum(1), answers["kind"].argmax(1)
    heads = cells[:, 0] == _FAMILY_NAMES.index("notehead")
    rows = cells[:, 1] + heads * (answers["step"].argmax(1) - 1)
    middles = (cells[:, :0:-1] + 0.5) / 2 + boxes[:, :2]
    anchors = np.column_stack([middles[:, 0], np.where(heads, rows / 2, middles[:, 1])])
    apart = _MIN_DISTANCES[cells[:, 0]]
    apart[kinds == KIND_INDEX["noteheadWhole"], 0] = MIN_WHOLE_NOTE_DISTANCE
    too_close = cells[:, :1] == cells[:, 0]
    for places, distances in zip(anchors.T, apart.T, strict=True):
        too_close &= abs(places[:, None] - places) < distances
    sizes = np.exp(boxes[:, 2:].clip(*LOG_SIZE_RANGE)).tolist()
    suppressed, detections = scores < MIN_SCORE, []
    for i in np.argsort(-scores).tolist():
        if not suppressed[i]:
            suppressed |= too_close[i]
            family, kind = _FAMILY_NAMES[cells[i, 0]], spec.KINDS[kinds[i]]
            step = spec.MIDDLE_ROW - int(rows[i])
            (x, y), (width, height) = middles[i].tolist(), sizes[i]
            own = {name: table[i] for name, table in answers.items()}
            detections.append(Detection(family, kind, float(scores[i]), step, x, y, width, height, own))
    return detections


def _strokes(masks: Array) -> list[Detection]:
    detections = []
    for kind, mask in zip(spec.STROKES, masks, strict=True):
        long = kind.endswith("Line")
        on = (mask > (MIN_LONG_STROKE_LOGIT if long else 0)).astype(np.uint8)
        if long:
            on = cv2.morphologyEx(on, cv2.MORPH_CLOSE, np.ones(MAX_LONG_STROKE_GAP, np.uint8))
        if not on.any():
            continue
        chances = np.maximum(inference.sigmoid(mask), CLOSED_GAP_CHANCE)
        for left, top, width, height, area in cv2.connectedComponentsWithStats(on)[2][1:].tolist():
            if area >= (MIN_LONG_STROKE_CELLS if long else MIN_STROKE_CELLS):
                score = float(chances[top : top + height, left : left + width].max(0).sum()) / width
                x, y = left + width / 2, top + height / 2
                step = round(spec.MIDDLE_ROW + 0.5 - y)
                detections.append(Detection("stroke", kind, score, step, x / 2, y / 2, width / 2, height / 2))
    return detections
