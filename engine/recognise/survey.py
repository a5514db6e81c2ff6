"""Survey a page: which way up it is, its staves, and the spots on each."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Grey
from engine.recognise.lines import Trace, stand_upright, trace_lines
from engine.recognise.paper import dark_on_light, guess_spaces, whiten
from engine.recognise.spotting import Spot, spot_symbols
from engine.recognise.staves import Course, find_courses
from engine.recognise.vocabulary import CLEFS

ENOUGH = 250.0  # spaces of staff, in all, that leave no doubt about the scale
OPENING = 9.0  # spaces in which a staff shows its clef


@dataclass
class Survey:
    image: Grey  # upright, on even white paper
    turn: int
    traces: list[Trace]
    spots: list[list[Spot]]


def survey(grey: Grey) -> Survey:
    image, turn, courses = _best_view(dark_on_light(grey))
    traces = [trace_lines(image, course) for course in courses]
    if not traces:
        return Survey(image, 0, [], [])
    stand_upright(image, traces)
    if _is_upside_down(image, traces):
        traces = [trace.upside_down(image.shape) for trace in reversed(traces)]
        image, turn = np.ascontiguousarray(image[::-1, ::-1]), turn + 2
    return Survey(image, turn, traces, [spot_symbols(image, trace) for trace in traces])


def _amount(courses: list[Course]) -> float:
    return sum(course.length for course in courses if course.lines > 1)


def _best_view(grey: Grey) -> tuple[Grey, int, list[Course]]:
    best: tuple[Grey, int, list[Course]] | None = None
    for turn, space in guess_spaces(grey)[:3] if min(grey.shape) > 16 else []:
        turned = np.ascontiguousarray(np.rot90(grey, turn))
        image = whiten(turned, space)
        courses = find_courses(image, space)
        if _amount(courses):
            seen = float(np.median(np.concatenate([course.spaces for course in courses])))
            if abs(math.log(seen / space)) > 0.22:
                image = whiten(turned, seen)
                courses = find_courses(image, seen)
        if _amount(courses) > (_amount(best[2]) if best else 0):
            best = image, turn, courses
        if _amount(courses) > ENOUGH:
            break
    return best or (grey, 0, [])


def _is_upside_down(image: Grey, traces: list[Trace]) -> bool:
    """Staves open with clefs, so ask at which end they are."""

    def clef(picture: Grey, trace: Trace) -> float:
        return max((s.chance(*CLEFS[:9]) for s in spot_symbols(picture, trace, OPENING) if s.odds), default=0.0)

    longest = sorted(traces, key=lambda trace: -len(trace.middle))[:8]
    upright = 0.0
    for trace in longest:
        upright += clef(image, trace)
        if upright > 3.5:
            return False
    flipped = np.ascontiguousarray(image[::-1, ::-1])
    return sum(clef(flipped, trace.upside_down(image.shape)) for trace in longest) > 1.5 * upright + 0.5
