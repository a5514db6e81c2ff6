"""Read what stands over a measure: endings, segno and coda signs, fermatas, and the count of a long rest."""

from engine.layout import Measure, System
from engine.recognise.signatures import number_odds
from engine.recognise.spotting import Spot, logit

ENDINGS = ("ending1", "ending2", "ending3", "ending4")
NEAR_BAR_LINE = 3.0  # spaces within which a sign belongs to the bar line


def read_marks(system: System, spots: list[Spot]) -> None:
    _read_endings(system, spots)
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


def _read_endings(system: System, spots: list[Spot]) -> None:
    """An ending is a number under a bracket. Either, with a repeat sign in the right place, vouches for the other."""
    lines = [s for s in spots if s.kind == "endingLine" and s.staff == 0 and s.step > 4]
    numbers = [s for s in spots if s.kind in ENDINGS and s.staff == 0 and s.step > 4]
    measures = system.measures
    covered = [
        _cover(lines, max(m.left, system.header.end if system.header else 0), m.right) for m in measures
    ]
    for index, measure in enumerate(measures):
        own = [s for s in numbers if measure.left - 0.5 < s.x < measure.right - 0.5]
        after_repeat = index > 0 and measures[index - 1].repeat_end
        before_repeat = any(m.repeat_end for m in measures[index : index + 2])
        support = 5 * min(1, 1.5 * covered[index]) - 5.5 + 2.5 * (after_repeat or before_repeat)
        measure.ending = sorted({int(s.kind[-1]) for s in own if logit(s.chance(*ENDINGS), 4) + support > 0})
    for index, measure in enumerate(measures[:-1]):
        if measure.repeat_end:
            _pair_endings(measures, covered, index)
    for index, measure in enumerate(measures):
        goes_on = index + 1 < len(measures) and covered[index + 1] > 0.5 and not measures[index + 1].ending
        inside = any(m.ending for m in measures[: index + 1]) and (
            covered[index] > 0.5 or bool(measure.ending)
        )
        runs_off = index + 1 == len(measures) and measure.bar_line == "single"
        measure.ending_stop = inside and not goes_on and not runs_off


def _pair_endings(measures: list[Measure], covered: list[float], sign: int) -> None:
    """Endings come in pairs around a repeat sign: where one was read, look harder for the other."""
    start = sign
    while start and not measures[start].ending and covered[start - 1] > 0.5:
        start -= 1
    first, second = measures[start], measures[sign + 1]
    if first.ending and not second.ending and not second.repeat_start:
        second.ending = [first.ending[-1] + 1]
    elif (
        not first.ending
        and covered[sign] > (0.15 if second.ending else 0.7)
        and start
        and (second.ending or covered[sign + 1] > 0.5)
    ):
        first.ending, second.ending = [1], second.ending or [2]
    if first.ending and second.ending and second.ending[0] <= first.ending[-1]:
        first.ending, second.ending = [1], [2]


def _cover(lines: list[Spot], left: float, right: float) -> float:
    return min(
        1.0, sum(max(0.0, min(right, s.right) - max(left, s.left)) for s in lines) / max(1.0, right - left)
    )


def _bars_of_rest(spots: list[Spot]) -> int:
    rests = [
        s for s in spots if s.family == "rest" and s.chance("restHBar", "restDoubleWhole", "restWhole") > 0.2
    ]
    if not rests or sum(s.family == "notehead" and s.score > 0.7 for s in spots) > 1:
        return 1
    long = max(rests, key=lambda s: s.chance("restHBar"))
    digits = [s for s in spots if s.kind[:-1] == "timeSig" and s.step > 4 and abs(s.x - long.x) < 5]
    digits = [s for s in digits if s.staff == digits[0].staff][:4]
    if max((s.score for s in digits), default=0) < 0.7 - 0.65 * long.chance("restHBar"):
        return 1
    if long.kind == "restWhole" and len(rests) == 1:  # one bar, whatever stands over it
        return 1
    return max(
        range(2 if long.chance("restHBar") > 0.8 else 1, 200), key=lambda n: number_odds(digits, n) - n / 50
    )
