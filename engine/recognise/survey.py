"""Survey a page: which way up it is, its staves, and the spots on each."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Grey
from engine.recognise.lines import Trace, stand_upright, trace_lines
from engine.recognise.paper import LEAST_SPACE, dark_on_light, guess_spaces, whiten
from engine.recognise.spotting import Spot, spot_symbols
from engine.recognise.staves import Course, find_courses
from engine.recognise.vocabulary import CLEFS

ENOUGH = 250.0  # spaces of staff, in all, that leave no doubt about the scale
LIFT = 9  # rows
USUAL_WIDTH = 120.0  # spaces across a page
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
    spots = [spot_symbols(image, trace) for trace in traces]
    if _is_upside_down(image, traces, spots):
        traces = [trace.upside_down(image.shape) for trace in reversed(traces)]
        image, turn = np.ascontiguousarray(image[::-1, ::-1]), turn + 2
        spots = [spot_symbols(image, trace) for trace in traces]
    for index, trace in enumerate(traces):
        if _may_have_high_ending(spots[index]):
            high = [
                s
                for s in spot_symbols(image, trace, lift=LIFT)
                if s.kind.startswith("ending") and s.step > 16
            ]
            spots[index] = sorted(spots[index] + high, key=lambda spot: spot.x)
    return Survey(image, turn, traces, spots)


def _may_have_high_ending(spots: list[Spot]) -> bool:
    """Words or high notes under an ending's bracket can push it out of the network's sight."""
    bars = [s for s in spots if s.kind == "barLine" and s.score > 0.5 and s.says("joined_above") < 0.5]
    closes = any(s.says("repeat_end") > 0.5 and s.says("repeat_start") < 0.5 for s in bars)
    return closes and not any(s.kind == "endingLine" and s.width > 4 for s in spots)


def _amount(courses: list[Course]) -> float:
    return sum(course.length * (1 if course.lines > 1 else 0.05) for course in courses)


def _best_view(grey: Grey) -> tuple[Grey, int, list[Course]]:
    best: tuple[Grey, int, list[Course]] | None = None
    if min(grey.shape) <= 16:
        return grey, 0, []
    # One-line staves give no guess, so the last is the usual size of music on its page.
    for turn, space in [*guess_spaces(grey)[:3], (0, max(LEAST_SPACE, grey.shape[1] / USUAL_WIDTH))]:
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


def _is_upside_down(image: Grey, traces: list[Trace], spots: list[list[Spot]]) -> bool:
    """Staves open with clefs, so ask at which end they are."""
    upright = sum(map(_opening_clef, spots))
    if upright > 0.6 * len(traces):
        return False
    flipped = np.ascontiguousarray(image[::-1, ::-1])
    ends = (spot_symbols(flipped, trace.upside_down(image.shape), OPENING) for trace in traces)
    return sum(map(_opening_clef, ends)) > 1.5 * upright + 0.5


def _opening_clef(spots: list[Spot]) -> float:
    return max((s.chance(*CLEFS[:10]) for s in spots if s.family == "sign" and s.x < OPENING), default=0.0)
