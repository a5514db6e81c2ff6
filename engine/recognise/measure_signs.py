"""Give each segno, coda sign and fermata to its measure."""

from engine.layout import Measure, System
from engine.recognise.detection import Detection

MIN_FERMATA_SCORE = 0.6
FERMATA_OVERHANG = 1  # staff spaces past a bar line in which a fermata belongs to the measure before
MIN_JUMP_SIGN_CHANCE = 0.8
NEAR_BAR_LINE = 3.0  # staff spaces within which a segno or coda sign belongs to the bar line


def read_measure_signs(system: System, detections: list[Detection]) -> None:
    last = system.measures[-1]
    for sign in detections:
        if sign.kind == "fermata" and sign.score > MIN_FERMATA_SCORE:
            _measure_at(system, sign.x - FERMATA_OVERHANG).fermata = True
        elif sign.kind in ("segno", "coda") and sign.chance(sign.kind) > MIN_JUMP_SIGN_CHANCE:
            if sign.x < last.right - NEAR_BAR_LINE:
                setattr(_measure_at(system, sign.x + NEAR_BAR_LINE), sign.kind, True)
            elif sign.kind == "coda":
                last.to_coda = True


def _measure_at(system: System, x: float) -> Measure:
    return next((measure for measure in system.measures if x < measure.right), system.measures[-1])
