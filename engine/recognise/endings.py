"""Read endings. A number, a bracket and a repeat sign in the right place vouch for each other."""

from engine.layout import Measure, System
from engine.recognise.spotting import Spot, logit

NUMBERS = ("ending1", "ending2", "ending3", "ending4")
CORNER = 5.0  # spaces from its bracket's start within which a number usually stands


def read_endings(system: System, spots: list[Spot]) -> None:
    above = [s for s in spots if s.staff == 0 and s.step > 4]
    lines, numbers = [s for s in above if s.kind == "endingLine"], [s for s in above if s.kind in NUMBERS]
    measures = system.measures
    lefts = [max(measure.left, system.header.end if system.header else 0) for measure in measures]
    covered = [_cover(lines, left, measure.right) for left, measure in zip(lefts, measures, strict=True)]
    for index, measure in enumerate(measures):
        own = [s for s in numbers if measure.left - 0.5 < s.x < measure.right - 0.5]
        by_repeat = any(m.repeat_end for m in measures[max(0, index - 1) : index + 2])
        cornered = any(s.x < lefts[index] + CORNER for s in own)
        bracket = max(1.5 * covered[index], _cover(lines, own[0].x, own[0].x + 3) if own else 0)
        support = 5 * min(1, bracket) - 5.5 + 2.5 * by_repeat - 3.5 * (not cornered)
        measure.ending = sorted({int(s.kind[-1]) for s in own if logit(s.chance(*NUMBERS), 4) + support > 0})
    for index, measure in enumerate(measures[:-1]):
        if measure.repeat_end and not measures[index + 1].repeat_start:
            _pair(measures, covered, index)
    for index, measure in enumerate(measures):
        last = index + 1 == len(measures)
        goes_on = not last and covered[index + 1] > 0.5 and not measures[index + 1].ending
        inside = bool(measure.ending) or (covered[index] > 0.5 and any(m.ending for m in measures[:index]))
        measure.ending_stop = inside and not goes_on and not (last and measure.bar_line == "single")


def _pair(measures: list[Measure], covered: list[float], sign: int) -> None:
    """Endings come in pairs around a repeat sign: where one was read, look harder for the other."""
    start = sign
    while start and not measures[start].ending and covered[start - 1] > 0.5:
        start -= 1
    if not measures[start].ending:  # a faint bracket may still have its number
        start = next((k for k in range(sign, max(-1, sign - 4), -1) if 1 in measures[k].ending), start)
    first, second = measures[start], measures[sign + 1]
    if first.ending and not second.ending:
        second.ending = [first.ending[-1] + 1]
    # A bracket that reaches back to the system's start may have begun on the one before.
    elif not first.ending and start and (second.ending or min(covered[sign : sign + 2]) > 0.7):
        first.ending, second.ending = [1], second.ending or [2]
    if first.ending and second.ending and second.ending[0] <= first.ending[-1]:
        first.ending, second.ending = [1], [2]


def _cover(lines: list[Spot], left: float, right: float) -> float:
    length = sum(max(0.0, min(right, line.right) - max(left, line.left)) for line in lines)
    return min(1.0, length / max(1.0, right - left))
