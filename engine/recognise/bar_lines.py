"""Choose a system's bar lines: those on which its staves agree, with music between each two."""

from dataclasses import dataclass

import numpy as np

from engine.layout import BarLine, Measure, System
from engine.mesh import Mesh
from engine.recognise.spotting import Spot, logit
from engine.recognise.vocabulary import CLEFS

NARROWEST = 2.2  # spaces in a measure
STRAY = 2.2  # spaces that a hand-drawn bar line may wander from one staff to the next
HEADER_GAP = 4.0  # spaces between two signs of one header
UNSEEN = -2.8  # log odds for a staff that shows nothing there
ONE_LINE = 2.5  # log odds added on one-line staves, whose short bar lines the network underrates
STYLES: tuple[BarLine, ...] = ("single", "double", "final")


@dataclass
class Upright:
    """Bar-line spots above each other, at most one a staff."""

    spots: list[Spot]
    odds: float = 0.0

    @property
    def x(self) -> float:
        return float(np.average([s.x for s in self.spots], weights=[s.score for s in self.spots]))

    def says(self, question: str) -> float:
        return sum(s.score * logit(s.says(question), 4) for s in self.spots)


def find_measures(system: System, spots: list[Spot]) -> tuple[float, bool]:
    """Fill in the measures. Return the least sure choice's log odds, and if a repeat opens at the end."""
    uprights = _uprights(system, spots)
    music = _Music(system, spots)
    chosen = _best_reading(uprights, music)
    mesh, foot = Mesh(system), system.staves[-1].bottom
    left, opens_repeat = 0.0, False
    for upright in chosen:
        if music.only_signs(left, upright.x, upright.says("repeat_start") > 0):
            opens_repeat |= upright.says("repeat_start") > -2
            continue
        style = sum((s.score * s.odds["style"] for s in upright.spots), np.zeros(3))
        system.measures.append(
            Measure(
                box=mesh.box((left, 0, upright.x, foot)),
                left=left,
                right=round(upright.x, 2),
                bar_line=STYLES[int(style.argmax())],
                bar_line_width=round(float(np.median([s.width for s in upright.spots])), 2),
                repeat_start=opens_repeat,
                repeat_end=upright.says("repeat_end") > 0,
            )
        )
        left, opens_repeat = round(upright.x, 2), upright.says("repeat_start") > 0
    if not system.measures or (
        system.length - left > NARROWEST and music.between(left + 0.5, system.length) > 0.9
    ):
        box = mesh.box((left, 0, system.length, foot))
        system.measures.append(Measure(box, left, system.length, "none", 0.0, repeat_start=opens_repeat))
        opens_repeat = False
    rivals = [u for u in uprights if u in chosen or all(abs(u.x - c.x) > NARROWEST for c in chosen)]
    return min((abs(u.odds) for u in rivals if 4 < u.x < system.length - 2), default=99.0), opens_repeat


def _uprights(system: System, spots: list[Spot]) -> list[Upright]:
    uprights: list[Upright] = []
    for spot in sorted((s for s in spots if s.kind == "barLine" and s.x > 2), key=lambda s: -s.score):
        free = [
            (abs(min(u.spots, key=lambda s: abs(s.staff - spot.staff)).x - spot.x), index)
            for index, u in enumerate(uprights)
            if all(s.staff != spot.staff for s in u.spots)
        ]
        away, index = min(free, default=(99.0, 0))
        if away < (STRAY if spot.score > 0.4 else 1.0):
            uprights[index].spots.append(spot)
        else:
            uprights.append(Upright([spot]))
    count = len(system.staves)
    head_edges = np.array([(s.left, s.right) for s in spots if s.family == "notehead" and s.score > 0.8])
    for upright in uprights:
        seen = sum(max(UNSEEN, logit(spot.chance("barLine"), 4)) for spot in upright.spots)
        upright.odds = (seen + UNSEEN * (count - len(upright.spots))) / count**0.5
        if len(upright.spots) < count and (abs(head_edges - upright.x) < 0.3).any():
            upright.odds += UNSEEN  # a stem that crosses to the other staff
        if all(len(staff.lines) == 1 for staff in system.staves):
            upright.odds += ONE_LINE
        if upright.x > system.length - 1.5:
            upright.odds += 3
    return sorted(uprights, key=lambda upright: upright.x)


class _Music:
    """Where a system's notes and rests are."""

    def __init__(self, system: System, spots: list[Spot]) -> None:
        events = [s for s in spots if s.family in ("notehead", "rest") or s.kind == "repeat1Bar"]
        self.xs = np.array([s.x for s in events])
        self.weights = np.array([s.score if s.score > 0.3 else 0 for s in events])
        self.signs = [
            s for s in spots if s.score > 0.5 and (s.kind in CLEFS or s.kind.startswith(("key", "timeSig")))
        ]
        self.tablature = (
            any(len(staff.lines) in (4, 6) for staff in system.staves) and len(system.staves) == 1
        )

    def between(self, left: float, right: float) -> float:
        return float(self.weights[(self.xs > left) & (self.xs < right)].sum())

    def only_signs(self, left: float, x: float, repeat: bool) -> bool:
        """Tell whether nothing but clefs and signatures stands from `left` to a bar line at x."""
        end = left
        for sign in self.signs:
            if (
                left < sign.x < x
                and abs(sign.step) < (4 if sign.kind.startswith("timeSig") else 8)
                and sign.left < end + HEADER_GAP
            ):
                end = max(end, sign.right)
        if left:
            return end > left and self.between(left, x) < 0.6 and (repeat or x - end < 3.5)
        close = x - end < (7 if repeat else 3.5)
        return close and self.between(end - 0.5, x) < (1.5 if repeat and x - end < 2.5 else 0.6)

    def cost(self, left: float, right: float) -> float:
        """Return the log odds against a measure with these edges."""
        if right - left < NARROWEST:
            return 99.0
        if self.tablature or self.between(left + 0.4, right - 0.4) > 0.3:
            return 0.0
        return 9.0 if right - left < 4.5 else 1.5


def _best_reading(uprights: list[Upright], music: _Music) -> list[Upright]:
    likely = [upright for upright in uprights if upright.odds > 0]
    xs = [upright.x for upright in likely]
    best: list[tuple[float, list[Upright]]] = []
    for index, upright in enumerate(likely):
        options = [(0.0, list[Upright]())]
        options += [
            (total - music.cost(x, xs[index]), path) for x, (total, path) in zip(xs, best, strict=False)
        ]
        total, path = max(options, key=lambda option: option[0])
        best.append((total + upright.odds, [*path, upright]))
    return max(best, key=lambda option: option[0], default=(0.0, []))[1]
