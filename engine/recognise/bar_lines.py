"""Choose a system's bar lines: those on which its staves agree, with music between each two."""

from dataclasses import dataclass

import numpy as np

from engine.layout import BarLine, Measure, System
from engine.mesh import Mesh
from engine.recognise.detection import CERTAIN, CLEF_ZONE, LIKELY, TOP_LINE_STEP, Detection, logit
from engine.recognise.digits import is_digit
from engine.recognise.network_spec import CLEFS

STYLES: tuple[BarLine, ...] = ("single", "double", "final")  # the answers to the question "style"

# Collecting candidates. Lengths are in staff spaces.
OPENING_ZONE = 2  # from the system's start, in which a line is no bar line
MAX_DRIFT = 2.2  # of a hand-drawn bar line, from one staff to the next
WEAK_SCORE, MAX_WEAK_DRIFT = 0.4, 1.0
STEM_HEAD_SCORE, STEM_DISTANCE = 0.8, 0.3  # a line so near the edge of so sure a notehead may be its stem
SURE_LINE_SCORE, CHURCH_REST_REACH = 0.95, 4.5
CLOSING_ZONE = 1.5  # from the system's end

# Log odds for a candidate
UNSEEN_ODDS = -2.8  # for a staff that shows nothing there
CROSS_STAFF_STEM_ODDS = -2.8
TWO_BAR_REPEAT_ODDS = 6  # for its sign, which stands on a bar line and may hide it
CLOSING_ODDS = 3
MIN_REPEAT_ODDS_AFTER_SIGNS = -2  # a bar line that ends no measure is likely to open a repeat
DOUBT_FREE_START, DOUBT_FREE_END = 4, 2  # staff spaces in which an unsure candidate raises no doubt

# Measures. Lengths are in staff spaces, and notes and rests are counted by their scores.
MIN_WIDTH = 2.2
MIN_NOTE_SCORE = 0.3
NOTE_MARGIN = 0.4  # from a bar line, in which notes do not count
MIN_NOTES = 0.3  # in a measure that is not empty
EMPTY_COST, NARROW_EMPTY_COST, NARROW_WIDTH = 1.5, 9.0, 4.5  # log odds, and the width that parts them
UNCLOSED_MARGIN, MIN_UNCLOSED_NOTES = 0.5, 0.9  # for a last measure with no closing bar line
FLOURISH_NOTES = 4  # that a copyist's flourish after the final bar line may pass for
MIN_UNCLOSED_WIDTH, CUSTOS_ZONE = 4, 2  # in the second, a note may be the sign for the next line's first

# Spans that hold only clefs and signatures, in the same units
MAX_SIGN_GAP = 4.0  # between two signs
MAX_SIGN_STEP = 7
MAX_GAP_TO_BAR_LINE, MAX_GAP_TO_REPEAT = 3.5, 7  # after the last sign
LAST_SIGN_OVERLAP = 0.5  # in which notes still count
MAX_FALSE_NOTES = 0.6
TIGHT_REPEAT_GAP, MAX_FALSE_NOTES_AT_TIGHT_REPEAT = 2.5, 1.5


@dataclass
class BarLineCandidate:
    """Bar-line detections above each other, at most one a staff."""

    detections: list[Detection]
    odds: float = 0.0  # log odds that it is a bar line

    @property
    def x(self) -> float:
        return sum(d.x * d.score for d in self.detections) / sum(d.score for d in self.detections)

    def yes_odds(self, question: str) -> float:
        return sum(d.score * logit(d.yes_chance(question)) for d in self.detections)


def find_measures(system: System, detections: list[Detection]) -> tuple[float, bool]:
    """Fill in the measures. Return the least sure choice's log odds, and if a repeat opens at the end."""
    candidates = _candidates(system, detections)
    contents = _SystemContents(system, detections)
    chosen = _best_sequence(candidates, contents)
    mesh, bottom = Mesh(system), system.staves[-1].bottom
    left, opens_repeat = 0.0, _opens_with_repeat(detections)
    for line in chosen:
        repeat_odds = line.yes_odds("repeat_start")
        if contents.only_signs(left, line.x, repeat_odds > 0):
            opens_repeat |= repeat_odds > MIN_REPEAT_ODDS_AFTER_SIGNS
            continue
        style = sum((d.score * d.answers["style"] for d in line.detections), np.zeros(len(STYLES)))
        system.measures.append(
            Measure(
                box=mesh.box((left, 0, line.x, bottom)),
                left=left,
                right=round(line.x, 2),
                bar_line=STYLES[int(style.argmax())],
                bar_line_width=round(float(np.median([d.width for d in line.detections])), 2),
                repeat_start=opens_repeat,
                repeat_end=line.yes_odds("repeat_end") > 0,
            )
        )
        left, opens_repeat = round(line.x, 2), repeat_odds > 0
    unclosed = contents.notes_between(left + UNCLOSED_MARGIN, system.length - CUSTOS_ZONE)
    if system.measures and system.measures[-1].bar_line == "final" and not opens_repeat:
        unclosed -= FLOURISH_NOTES
    if not system.measures or (system.length - left > MIN_UNCLOSED_WIDTH and unclosed > MIN_UNCLOSED_NOTES):
        box = mesh.box((left, 0, system.length, bottom))
        system.measures.append(Measure(box, left, system.length, "none", 0.0, repeat_start=opens_repeat))
        opens_repeat = False
    possible = [c for c in candidates if c in chosen or all(abs(c.x - line.x) > MIN_WIDTH for line in chosen)]
    if contents.is_chant:  # it has no bars to count
        return CERTAIN, opens_repeat
    inner = [c for c in possible if DOUBT_FREE_START < c.x < system.length - DOUBT_FREE_END]
    return min((abs(c.odds) for c in inner), default=CERTAIN), opens_repeat


def _opens_with_repeat(detections: list[Detection]) -> bool:
    """A line with no clef may have a repeat sign for its opening line."""
    starts = [d for d in detections if d.family == "bar" and d.x <= OPENING_ZONE]
    clefs = any(d.kind in CLEFS and d.score > LIKELY and d.x < CLEF_ZONE / 2 for d in detections)
    return not clefs and sum(d.score * logit(d.yes_chance("repeat_start")) for d in starts) > 0


def _candidates(system: System, detections: list[Detection]) -> list[BarLineCandidate]:
    lines = [d for d in detections if d.kind == "barLine" and d.x > OPENING_ZONE]
    candidates = _stack([line for line in lines if not _is_part_of_a_rest(line, detections)])
    staves = len(system.staves)
    heads = [d for d in detections if d.family == "notehead" and d.score > STEM_HEAD_SCORE]
    two_bar_repeats = [d for d in detections if d.kind == "repeat2Bars" and d.score > LIKELY]
    head_edges = np.array([(head.left, head.right) for head in heads])
    for candidate in candidates:
        seen = sum(max(UNSEEN_ODDS, logit(d.chance("barLine"))) for d in candidate.detections)
        unseen = staves - len(candidate.detections)
        candidate.odds = (seen + UNSEEN_ODDS * unseen) / staves**0.5
        if unseen and (abs(head_edges - candidate.x) < STEM_DISTANCE).any():
            candidate.odds += CROSS_STAFF_STEM_ODDS
        if any(abs(sign.x - candidate.x) < MAX_WEAK_DRIFT for sign in two_bar_repeats):
            candidate.odds += TWO_BAR_REPEAT_ODDS
        if candidate.x > system.length - CLOSING_ZONE:
            candidate.odds += CLOSING_ODDS
    return sorted(candidates, key=lambda candidate: candidate.x)


def _is_part_of_a_rest(line: Detection, detections: list[Detection]) -> bool:
    """The strokes at the ends of a long rest, and an old one's blocks under its count, pass for bar lines."""
    if line.score > SURE_LINE_SCORE:
        return False
    sure = [d for d in detections if d.staff == line.staff and d.score > LIKELY]
    if any(d.kind == "restHBar" and abs(d.x - line.x) < d.width / 2 + MIN_WIDTH for d in sure):
        return line.score < LIKELY
    near = [d for d in sure if abs(d.x - line.x) < CHURCH_REST_REACH]
    counted = any(is_digit(d) and d.step > TOP_LINE_STEP for d in near)
    return counted and {d.family for d in near if d.is_note_or_rest} == {"rest"}


def _stack(lines: list[Detection]) -> list[BarLineCandidate]:
    """Collect the lines that stand above each other, surest first."""
    candidates: list[BarLineCandidate] = []
    for line in sorted(lines, key=lambda d: -d.score):
        free = [
            (abs(min(candidate.detections, key=lambda d: abs(d.staff - line.staff)).x - line.x), index)
            for index, candidate in enumerate(candidates)
            if all(d.staff != line.staff for d in candidate.detections)
        ]
        drift, index = min(free, default=(np.inf, 0))
        if drift < (MAX_DRIFT if line.score > WEAK_SCORE else MAX_WEAK_DRIFT):
            candidates[index].detections.append(line)
        else:
            candidates.append(BarLineCandidate([line]))
    return candidates


class _SystemContents:
    """Where a system's notes, rests, clefs and signatures are."""

    def __init__(self, system: System, detections: list[Detection]) -> None:
        notes = [d for d in detections if d.fills_a_bar]
        self.two_bar_repeats = [d.x for d in notes if d.kind == "repeat2Bars" and d.score > LIKELY]
        self.xs = np.array([d.x for d in notes])
        self.weights = np.array([d.score if d.score > MIN_NOTE_SCORE else 0 for d in notes])
        self.is_chant = len(system.staves[0].lines) == 4 and any(
            d.kind == "neume" and d.score > LIKELY for d in notes
        )
        self.signs = [
            d
            for d in detections
            if d.score > LIKELY and (d.kind in CLEFS or d.kind.startswith(("key", "timeSig")))
        ]

    def notes_between(self, left: float, right: float) -> float:
        return float(self.weights[(self.xs > left) & (self.xs < right)].sum())

    def only_signs(self, left: float, x: float, repeat: bool) -> bool:
        """Tell whether nothing but clefs and signatures stands from `left` to a bar line at x."""
        end = left
        for sign in self.signs:
            step = abs(sign.step)
            on_staff = step < TOP_LINE_STEP if sign.kind.startswith("timeSig") else step <= MAX_SIGN_STEP
            if left < sign.x < x and on_staff and sign.left < end + MAX_SIGN_GAP:
                end = max(end, sign.right)
        gap = x - end
        if left:
            empty = self.notes_between(left, x) < MAX_FALSE_NOTES
            return end > left and empty and (repeat or gap < MAX_GAP_TO_BAR_LINE)
        close = gap < (MAX_GAP_TO_REPEAT if repeat else MAX_GAP_TO_BAR_LINE)
        allowed = MAX_FALSE_NOTES_AT_TIGHT_REPEAT if repeat and gap < TIGHT_REPEAT_GAP else MAX_FALSE_NOTES
        return close and self.notes_between(end - LAST_SIGN_OVERLAP, x) < allowed

    def measure_cost(self, left: float, right: float) -> float:
        """Return the log odds against a measure with these edges."""
        if right - left < MIN_WIDTH:
            return CERTAIN
        repeated = any(left - MAX_WEAK_DRIFT < x < right + MAX_WEAK_DRIFT for x in self.two_bar_repeats)
        if repeated or self.notes_between(left + NOTE_MARGIN, right - NOTE_MARGIN) > MIN_NOTES:
            return 0.0
        return NARROW_EMPTY_COST if right - left < NARROW_WIDTH else EMPTY_COST


def _best_sequence(candidates: list[BarLineCandidate], contents: _SystemContents) -> list[BarLineCandidate]:
    """Return the bar lines whose odds, less their measures' costs, sum highest, by dynamic programming."""
    likely = [candidate for candidate in candidates if candidate.odds > 0]
    xs = [candidate.x for candidate in likely]
    best: list[tuple[float, list[BarLineCandidate]]] = []
    for index, candidate in enumerate(likely):
        options = [(0.0, list[BarLineCandidate]())]
        options += [
            (total - contents.measure_cost(x, xs[index]), path)
            for x, (total, path) in zip(xs, best, strict=False)
        ]
        total, path = max(options, key=lambda option: option[0])
        best.append((total + candidate.odds, [*path, candidate]))
    return max(best, key=lambda option: option[0], default=(0.0, []))[1]
