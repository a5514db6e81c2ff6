"""Read a time signature: the metre, among those in real use, that best fits the digits on all staves."""

import math

import numpy as np

from engine.layout import Metre, Sign, SignRole
from engine.recognise.detection import TOP_LINE_STEP, Detection, make_sign
from engine.recognise.digits import MAX_DIGITS, is_digit, number_log_chance

COMMON_METRES = [(2, 4), (3, 4), (4, 4), (2, 2), (3, 8), (6, 8), (9, 8), (12, 8), (3, 2), (6, 4)]
METRES = [(beats, unit) for beats in (*range(1, 16), 18, 24) for unit in (1, 2, 4, 8, 16, 32)]
LETTER_METRES = {(4, 4): "timeSigCommon", (2, 2): "timeSigCutCommon"}
RARE_METRE_ODDS = -3.0  # log odds
CHANCE_FLOOR = 1e-4  # so that one staff cannot rule a metre out
MAX_PART_DISTANCE = 2.6  # staff spaces across, from the signature's surest part
MIN_HEADER_SCORE, MIN_CHANGE_SCORE = 0.35, 0.55  # the mean over the staves
MIN_PART_SCORE = 0.3  # for a part to count in the signature's width


def read_metres(near: list[Detection], staves: int, role: SignRole) -> list[Sign]:
    """Return one sign for each staff, or none."""
    parts = [d for d in near if d.kind.startswith("timeSig") and abs(d.step) < TOP_LINE_STEP]
    if not parts:
        return []
    surest = max(parts, key=lambda d: d.score)
    parts = [d for d in parts if abs(d.x - surest.x) < MAX_PART_DISTANCE]
    totals: dict[Metre, float] = {
        metre: 0.0 if metre in COMMON_METRES else RARE_METRE_ODDS for metre in METRES
    }
    score = 0.0
    for staff in range(staves):
        own = [d for d in parts if d.staff == staff]
        rows = [[d for d in own if side * d.step > 0 and is_digit(d)][:MAX_DIGITS] for side in (1, -1)]
        letters = {
            metre: max((d.chance(kind) for d in own), default=0.0) for metre, kind in LETTER_METRES.items()
        }
        beats, units = (
            {n: number_log_chance(row, n) for n in {m[i] for m in METRES}} for i, row in enumerate(rows)
        )
        for metre in METRES:
            as_digits = math.exp(beats[metre[0]] + units[metre[1]])
            totals[metre] += math.log(as_digits + letters.get(metre, 0) + CHANCE_FLOOR)
        score += max(sum(letters.values()), sum(max((d.score for d in row), default=0) for row in rows) / 2)
    if score / staves < (MIN_HEADER_SCORE if role == "header" else MIN_CHANGE_SCORE):
        return []
    metre = max(totals, key=lambda m: totals[m])
    confidence = float(1 / np.exp(np.array(list(totals.values())) - totals[metre]).sum())
    strong = [d for d in parts if d.score >= min(MIN_PART_SCORE, surest.score)]
    signs = [
        make_sign("metre", role, k, [d for d in strong if d.staff == k] or strong, confidence)
        for k in range(staves)
    ]
    for sign in signs:
        sign.metre = metre
    return signs
