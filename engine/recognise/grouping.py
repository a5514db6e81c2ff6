"""Group staves into systems by what joins them, and put the systems in reading order."""

import math
from dataclasses import dataclass
from itertools import pairwise

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.mesh import Mesh
from engine.recognise.lines import Trace
from engine.recognise.spotting import Spot, logit
from engine.recognise.vocabulary import CLEFS

JOINED = 4.0  # log odds that leave no doubt that two staves are joined
LONE = 3.5  # log odds against two lone staves that agree
EVEN = 4.0  # log odds for systems of one size
FURTHEST = 32.0  # spaces between the middles of two staves of one system


class SpottedStaff:
    """A traced staff with its spots, measured along itself."""

    def __init__(self, trace: Trace, spots: list[Spot]) -> None:
        alone = trace.alone()
        self.trace, self.spots, self.mesh = trace, spots, Mesh(alone)
        self.length, self.middle, self.box = alone.length, alone.staves[0].middle, alone.box
        self.bar_lines = [s for s in spots if s.kind == "barLine" and s.score > 0.5 and s.x > 3]
        self.start = max(
            (s for s in spots if s.family == "bar" and s.x < 3), key=lambda s: s.score, default=None
        )
        clefs = [s for s in spots if s.kind in CLEFS and s.x < 9 and s.score > 0.5]
        self.clef = clefs[0].kind if clefs else None
        # Far ledger notes may be a neighbour's.
        self.music = sum(
            s.score for s in spots if s.family in ("notehead", "rest") and s.score > 0.5 and abs(s.step) < 7
        )

    def seen_from(self, other: "SpottedStaff", xs: Array | list[float]) -> Array:
        """Return places along this staff in the other's units."""
        return other.mesh.to_system(*self.mesh.to_page(xs, self.middle).T)


@dataclass
class Group:
    staves: list[SpottedStaff]
    margin: float = 99.0  # the log odds of the least sure choice at its staves


def group_staves(image: Grey, staves: list[SpottedStaff]) -> list[Group]:
    pairs = [(staff, below) for staff in staves if (below := _next_below(staff, staves))]
    lined = [_line_between(image, upper, lower) for upper, lower in pairs]
    odds = [_joined(*pair) + (4.0 if line else -1.0) for pair, line in zip(pairs, lined, strict=True)]
    if not any(lined) and (by_bar_lines := _by_bar_lines(pairs)):
        odds = [own if own > JOINED else other for own, other in zip(odds, by_bar_lines, strict=True)]
    if max(odds, default=0) > 0:
        # Among systems of several staves, two lone staves with the same bar lines have lost their brace.
        linked = {staff for pair, value in zip(pairs, odds, strict=True) if value > 0 for staff in pair}
        for index, pair in enumerate(pairs):
            if linked.isdisjoint(pair):
                matched, unmatched = _agreement(*pair)
                odds[index] += LONE * (matched > 0 and not unmatched)
    if all(above[1] is below[0] for above, below in pairwise(pairs)):
        odds = _evened(odds)
    group_of = {staff: Group([staff]) for staff in staves}
    for (upper, lower), value in sorted(zip(pairs, odds, strict=True), key=lambda item: -item[1]):
        first, second = group_of[upper], group_of[lower]
        if value > 0 and second.staves[0] is lower:
            first.staves += second.staves
            group_of |= dict.fromkeys(second.staves, first)
    for pair, value in zip(pairs, odds, strict=True):
        for staff in pair:
            group_of[staff].margin = min(group_of[staff].margin, abs(value))
    return [group for staff, group in group_of.items() if group.staves[0] is staff]


def _next_below(staff: SpottedStaff, staves: list[SpottedStaff]) -> SpottedStaff | None:
    best, nearest = None, FURTHEST
    for other in staves:
        if (
            other is not staff
            and staff.box[1] < other.box[3]
            and other.box[1] - staff.box[3] < nearest * staff.mesh.space
        ):
            (left, y0), (right, y1) = other.seen_from(staff, [0, other.length])
            shared = min(right, staff.length) - max(left, 0)
            if (
                shared > 0.6 * max(staff.length, right - left)
                and 3 < (away := (y0 + y1) / 2 - staff.middle) < nearest
            ):
                best, nearest = other, away
    return best


def _joined(upper: SpottedStaff, lower: SpottedStaff) -> float:
    """Return the log odds that two neighbours are one system, by their spots."""
    left = lower.seen_from(upper, [0.0])[0, 0]
    odds = -min(6.0, max(0.0, abs(left) - 2.5))
    for staff, question in ((upper, "joined_below"), (lower, "joined_above")):
        if staff.start:
            odds += staff.start.score * logit(staff.start.says(question), 4)
        if staff.bar_lines:
            # Bar lines that cross the gap prove much; those that stop prove little.
            odds += max(-0.7, logit(float(np.mean([bar.says(question) for bar in staff.bar_lines])), 3))
    if upper.clef == lower.clef == "TAB":
        odds = min(odds, -3.5)  # the network expects tablature under a staff, so only a line may join two
    matched, unmatched = _agreement(upper, lower)
    odds += min(3.0, 0.8 * matched) - min(6.0, 0.9 * unmatched)
    return float(odds)


def _agreement(upper: SpottedStaff, lower: SpottedStaff) -> tuple[int, int]:
    """Count the inner bar lines that have a partner on the other staff, and those that have none."""
    ours = np.array([bar.x for bar in upper.bar_lines if bar.x < upper.length - 3])
    theirs = lower.seen_from(upper, [bar.x for bar in lower.bar_lines if bar.x < lower.length - 3])[:, 0]
    matched = int((abs(ours[:, None] - theirs) < 1.6).any(1).sum())
    return matched, max(0, len(ours) + len(theirs) - 2 * matched)


def _line_between(image: Grey, upper: SpottedStaff, lower: SpottedStaff) -> bool:
    """Tell whether ink runs unbroken from one staff's start to the next's: a line, bracket or brace."""
    left, foot = lower.seen_from(upper, [0.0])[0] - [0, lower.middle]
    area = (min(0, left) - 3.5, 2 * upper.middle, max(0, left) + 1.2, max(foot, 2 * upper.middle + 1))
    ink = (upper.mesh.straighten(image, area, 6) < 200).astype(np.uint8)
    labels = cv2.connectedComponents(cv2.dilate(ink, np.ones((4, 1), np.uint8)))[1]
    return bool(set(labels[0].tolist()) & set(labels[-1].tolist()) - {0})


def _by_bar_lines(pairs: list[tuple[SpottedStaff, SpottedStaff]]) -> list[float] | None:
    """Group staves that nothing joins, as in teaching books and old manuscripts, by their bar lines.

    A lead sheet's bar lines may agree too, so somewhere a bass staff must close such a group.
    """
    odds, most = [], 0
    for upper, lower in pairs:
        matched, unmatched = _agreement(upper, lower)
        rises = upper.clef == "F4" and lower.clef != "F4"
        odds.append(3.0 if matched and unmatched <= matched // 2 and not rises else -3.0)
        most = max(most, matched * (odds[-1] > 0))
    closed = any(
        v > 0 and b.clef == "F4" and a.clef not in (None, "F4") for (a, b), v in zip(pairs, odds, strict=True)
    )
    return odds if closed and most > 1 and sum(v > 0 for v in odds) >= 0.4 * len(odds) else None


def _evened(odds: list[float]) -> list[float]:
    """Most pages have systems of one size. Overrule weak evidence against that, and keep the doubt."""
    count = len(odds) + 1

    def against(size: int) -> list[int]:
        return [index for index, value in enumerate(odds) if (value > 0) != bool((index + 1) % size)]

    sizes = [size for size in range(1, count + 1) if count % size == 0]
    flips = min(map(against, sizes), key=lambda flips: sum(abs(odds[index]) for index in flips))
    if sum(abs(odds[index]) for index in flips) > EVEN:
        return odds
    return [math.copysign(0.5, -value) if index in flips else value for index, value in enumerate(odds)]


def in_reading_order(groups: list[Group]) -> list[Group]:
    """Order by facing page, then by row, then from left to right."""
    if len(groups) < 2:
        return groups
    ruler = max(groups, key=lambda group: group.staves[0].length).staves[0]
    spans = {}
    for group in groups:
        first, last = group.staves[0], group.staves[-1]
        (left, y0), (right, y1) = first.seen_from(ruler, [0, first.length])
        foot = last.seen_from(ruler, [last.length / 2])[0, 1]
        spans[id(group)] = left, right, (y0 + y1) / 2 - 2, foot + 2
    across = sorted(groups, key=lambda group: spans[id(group)][0])
    for split in range(1, len(across)):
        gutter = spans[id(across[split])][0] - max(spans[id(group)][1] for group in across[:split])
        if gutter > 0:
            return in_reading_order(across[:split]) + in_reading_order(across[split:])
    down = sorted(groups, key=lambda group: spans[id(group)][2])
    rows = [[down[0]]]
    for before, group in pairwise(down):
        if spans[id(group)][2] < spans[id(before)][3] - 2:
            rows[-1].append(group)
        else:
            rows.append([group])
    return [group for row in rows for group in sorted(row, key=lambda g: spans[id(g)][0])]
