"""Read what stands over a measure: endings, segno and coda signs, fermatas, a long rest's count."""

from engine.layout import Measure, System
from engine.recognise.endings import read_endings
from engine.recognise.signatures import number_odds
from engine.recognise.spotting import Spot

NEAR_BAR_LINE = 3.0  # spaces within which a sign belongs to the bar line


def read_marks(system: System, spots: list[Spot]) -> None:
    read_endings(system, spots)
    last = system.measures[-1]
    for spot in spots:
        if spot.kind == "fermata" and spot.score > 0.6:
            measure = _measure_at(system, spot.x - 1)
            measure.fermata = True
        elif spot.kind in ("segno", "coda") and spot.chance(spot.kind) > 0.8:
            if spot.x < last.right - NEAR_BAR_LINE:
                setattr(_measure_at(system, spot.x + NEAR_BAR_LINE), spot.kind, True)
            elif spot.kind == "coda":
                last.to_coda = True
    if len(system.staves) <= 2:
        for measure in system.measures:
            measure.bars = _bars_of_rest([s for s in spots if measure.left < s.x < measure.right])


def _measure_at(system: System, x: float) -> Measure:
    return next((measure for measure in system.measures if x < measure.right), system.measures[-1])


def _bars_of_rest(spots: list[Spot]) -> int:
    rests = [
        s for s in spots if s.family == "rest" and s.chance("restHBar", "restDoubleWhole", "restWhole") > 0.2
    ]
    if not rests or sum(s.family == "notehead" and s.score > 0.7 for s in spots) > 1:
        return 1
    long = max(rests, key=lambda s: s.chance("restHBar"))
    digits = [
        s for s in spots if s.kind[:-1] == "timeSig" and s.step > 4 and rests[0].x - 5 < s.x < rests[-1].x + 5
    ]
    digits = [s for s in digits if s.staff == digits[0].staff][:4]
    if max((s.score for s in digits), default=0) < 0.7 - 0.65 * long.chance("restHBar"):
        return 1
    if long.kind == "restWhole" and len(rests) == 1:  # one bar, whatever stands over it
        return 1
    return max(
        range(2 if long.chance("restHBar") > 0.8 else 1, 200), key=lambda n: number_odds(digits, n) - n / 50
    )
