"""Give each segno, coda sign and fermata to its measure."""

from engine.jump_signs import NEAR_BAR_LINE, mark_jump_sign, measure_at
from engine.layout import System
from engine.recognise.detection import Detection
from engine.sections import ends_section

MIN_FERMATA_SCORE = 0.6
FERMATA_OVERHANG = 1  # staff spaces past a bar line in which a fermata belongs to the measure before
MIN_JUMP_SIGN_CHANCE = 0.8


def read_measure_signs(system: System, detections: list[Detection]) -> None:
    for sign in detections:
        if sign.kind == "fermata" and sign.score > MIN_FERMATA_SCORE:
            measure_at(system, sign.x - FERMATA_OVERHANG).fermata = True
        elif sign.kind in ("segno", "coda") and _is_jump_sign(system, sign):
            mark_jump_sign(system, sign.kind, sign.x)


def _is_jump_sign(system: System, sign: Detection) -> bool:
    """A piano's "sf", "Ped." and star look like these signs, but keep to no section's end."""
    staves = system.staves
    among_piano_marks = len(staves) > 1 and sign.y > staves[0 if len(staves) == 2 else -1].bottom
    at_end = any(ends_section(m) and abs(sign.x - m.right) < NEAR_BAR_LINE for m in system.measures)
    return sign.chance(sign.kind) > MIN_JUMP_SIGN_CHANCE and (at_end or not among_piano_marks)
