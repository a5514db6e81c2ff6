"""Gather noteheads into chords, and weigh what each chord or rest may be."""

from dataclasses import dataclass, field
from math import exp

from engine.layout import Box
from engine.music.options import Option, cost, lengths
from engine.symbols import STEMS, Odds, Symbol

CERTAIN = 2.0  # the score of a symbol that the player set
FAINTEST = 0.1  # a symbol with a lower score is never called on
IN_LINE = 0.55  # staff spaces between heads on the same side of a stem
ACROSS_STEM = 1.55  # and between heads a second apart
STEM_SLACK = 0.45
WIDEST_CHORD = 17  # steps between neighbouring heads


@dataclass(slots=True)
class Event:
    """A chord or rest whose place in time is still open."""

    heads: list[Symbol]  # lowest first; a rest has its one symbol here
    staff: int
    stem: str
    x: float  # where a note sounding with it would stand
    rest: bool = False
    options: list[Option] = field(default_factory=list)
    beam: list[float] = field(default_factory=list)  # odds over BEAMS
    tuplet: float = 0.0
    timed: float = 0.0  # the costs of its three fates; the least is 0
    grace: float = 0.0
    absent: float = 0.0
    nudged_from: float = 0.0  # x before it made way for another voice
    beamed_with: int = 1  # the size of its beamed group
    beam_place: int = 0  # how many come before it there

    @property
    def area(self) -> Box:
        left, top, right, bottom = zip(*(head.area for head in self.heads), strict=True)
        return min(left), min(top), max(right), max(bottom)


def odds_of(symbol: Symbol) -> Odds:
    assert symbol.odds is not None
    return symbol.odds


def gather(symbols: list[Symbol]) -> list[Event]:
    """Return the chords and rests among one measure's symbols, from left to right."""
    found = [s for s in symbols if s.odds and s.score >= FAINTEST]
    stems = [s for s in symbols if s.kind == "stem" and s.score > 0.4]
    heads = sorted((s for s in found if s.kind.startswith("notehead")), key=lambda s: s.x)
    events = [_weigh(Event([s], s.staff, "none", s.x, rest=True)) for s in found if s.kind.startswith("rest")]
    for cluster in _clusters(heads):
        events += _chords(cluster, stems)
    events.sort(key=lambda event: event.x)
    _mark_nudges(events)
    _count_beams(events)
    return events


def _clusters(heads: list[Symbol]) -> list[list[Symbol]]:
    """Split heads where no stem could join them: by staff, and at gaps."""
    clusters: list[list[Symbol]] = []
    latest: dict[int, list[Symbol]] = {}
    for head in heads:
        cluster = latest.get(head.staff)
        if cluster is None or head.x - cluster[-1].x > ACROSS_STEM + 0.4:
            cluster = latest[head.staff] = []
            clusters.append(cluster)
        cluster.append(head)
    return clusters


def _chords(cluster: list[Symbol], stems: list[Symbol]) -> list[Event]:
    groups: list[list[Symbol]] = []
    # Surest first, so that a doubtful head joins a chord instead of founding one.
    for head in sorted(cluster, key=lambda s: -min(s.score, 1) * max(odds_of(s).stem)):
        homes = [group for group in groups if _joins(head, group)]
        if not homes:
            groups.append([head])
            continue
        homes.sort(key=lambda group: -_kinship(head, group[0]))
        homes[0].append(head)
        # A head may bridge two halves of a chord that stand on either side of the stem.
        for other in homes[1:]:
            if _kinship(other[0], homes[0][0]) > 0.5:
                homes[0] += other
                groups.remove(other)
    events = [_chord(group) for group in groups]
    return events + [twin for event in events if (twin := _second_voice(event, events, stems))]


def _kinship(a: Symbol, b: Symbol) -> float:
    """Return the chance that two heads have the same stem direction and the same fill."""
    ours, theirs = odds_of(a), odds_of(b)
    hollow, also_hollow = sum(ours.value[:3]), sum(theirs.value[:3])
    same_fill = hollow * also_hollow + (1 - hollow) * (1 - also_hollow)
    same_size = ours.grace * theirs.grace + (1 - ours.grace) * (1 - theirs.grace)
    same_stem = sum(p * q for p, q in zip(ours.stem, theirs.stem, strict=True))
    return same_stem * min(1.0, 0.1 + 2 * same_fill) * min(1.0, 3 * same_size)


def _joins(head: Symbol, group: list[Symbol]) -> bool:
    kinship = _kinship(head, group[0])
    for other in group:
        dx, rise = head.x - other.x, head.step - other.step
        width = head.area[2] - head.area[0]
        if abs(dx) <= IN_LINE and abs(rise) <= WIDEST_CHORD:
            # Stems that point at each other from heads in one line can only be one stem.
            facing = (_direction(head), _direction(group[0])) == (
                ("down", "up") if rise > 0 else ("up", "down")
            )
            if kinship > 0.25 or (facing and rise and kinship > 0.01):
                return True
        a_second = abs(rise) == 1 and 0 < dx * rise <= width * 1.12
        if a_second and kinship > 0.35 and odds_of(head).grace < 0.5:
            return True
    return False


def _direction(head: Symbol) -> str:
    odds = odds_of(head).stem
    return STEMS[odds.index(max(odds))]


def _chord(heads: list[Symbol]) -> Event:
    best = max(heads, key=lambda s: s.score)
    by_step = {s.step: s for s in sorted(heads, key=lambda s: s.score) if s.score > 0.5 or s is best}
    heads = [by_step[step] for step in sorted(by_step)]
    votes = [sum(odds_of(s).stem[k] for s in heads) for k in range(3)]
    stem = STEMS[votes.index(max(votes))]
    # The head farthest from the stem's free end is always on the usual side of it.
    root = heads[-1] if stem == "down" else heads[0]
    x = root.x if stem != "none" else min(s.area[0] for s in heads) + 0.7
    return _weigh(Event(heads, root.staff, stem, x))


def _weigh(event: Event, evidence: list[Symbol] | None = None) -> Event:
    """Pool the evidence of a chord's heads; where the player has set one, it alone counts."""
    evidence = [s for s in event.heads if s.score >= CERTAIN][:1] or evidence or event.heads
    odds = [odds_of(s) for s in evidence]
    score = max(s.score for s in evidence)
    event.options = lengths(_pool([o.value for o in odds]), _pool([o.dots for o in odds]))
    event.beam = _pool([odds_of(s).beam for s in (event.heads if score >= CERTAIN else evidence)])
    event.tuplet = sum(o.tuplet for o in odds) / len(odds)
    small = sum(o.grace for o in odds) / len(odds)
    there = min(score, 1.0)
    fates = [cost(there * (1 - small)), cost(there * small), cost(1 - there) * len(evidence) ** 0.5]
    if score >= CERTAIN:
        event.options = event.options[:1]
        fates = [99.0, 0.0, 99.0] if small else [0.0, 99.0, 99.0]
    event.timed, event.grace, event.absent = (fate - min(fates) for fate in fates)
    event.nudged_from = event.x
    return event


def _pool(rows: list[list[float]]) -> list[float]:
    """Combine odds that are far from independent: the heads of a chord show the same flags."""
    if len(rows) == 1:
        return rows[0]
    weights = [exp(-sum(map(cost, column)) / len(rows) ** 0.8) for column in zip(*rows, strict=True)]
    total = sum(weights)
    return [weight / total for weight in weights]


def _second_voice(event: Event, neighbours: list[Event], stems: list[Symbol]) -> Event | None:
    """Find the other voice of a notehead that has a stem each way."""
    if event.stem == "none" or any(head.score >= CERTAIN for head in event.heads):
        return None
    other = "down" if event.stem == "up" else "up"
    head = event.heads[0 if other == "down" else -1]
    left, top, right, bottom = head.area
    y, edge = (top + bottom) / 2, left if other == "down" else right
    if any(near.stem == other and abs(near.x - event.x) < ACROSS_STEM + 0.2 for near in neighbours):
        return None
    for stem in stems:
        root, tip = (stem.area[1], stem.area[3]) if other == "down" else (stem.area[3], stem.area[1])
        if abs(stem.x - edge) < STEM_SLACK and abs(root - y) < 0.9 and abs(tip - y) > 1.8:
            twin = _weigh(Event([head], head.staff, other, event.x), [stem] if stem.odds else None)
            twin.absent = min(twin.absent, cost(1 - stem.score))
            return twin
    return None


def _mark_nudges(events: list[Event]) -> None:
    """Where two voices would collide, engravers move one a little to the right."""
    for index, event in enumerate(events):
        for other in reversed(events[:index]):
            dotted = other.options[0].dots > 0
            if event.x - other.x > 2.0 + 0.8 * dotted:
                break
            if other.staff != event.staff or not other.timed == 0 == event.timed:
                continue
            upper, lower = (event, other) if event.stem == "up" or other.stem == "down" else (other, event)
            voices = event.stem != other.stem or event.options[0].value != other.options[0].value
            room = 3 if event.rest or other.rest else 1
            if voices and upper.heads[0].step - lower.heads[-1].step <= room:
                reach = (other.area[2] - other.area[0]) + 0.45 + 0.8 * dotted
                if event.x - other.x <= reach:
                    event.nudged_from = min(event.nudged_from, other.x)


def _count_beams(events: list[Event]) -> None:
    """Count the chords under each beam: three hint at a triplet that bears no number."""
    groups: list[list[Event]] = []
    unfinished: list[list[Event]] = []
    for event in events:
        place = event.beam.index(max(event.beam))
        if event.rest or event.timed > 0 or place == 0:
            continue
        if place == 1 or not unfinished:
            unfinished = [g for g in unfinished if (g[-1].staff, g[-1].stem) != (event.staff, event.stem)]
            groups.append([event])
            unfinished.append(groups[-1])
            continue
        group = max(unfinished, key=lambda g: (_likeness(g[-1], event), g[-1].x))
        group.append(event)
        if place == 3:
            unfinished = [g for g in unfinished if g is not group]
    for group in groups:
        for place, event in enumerate(group):
            event.beamed_with, event.beam_place = len(group), place


def _likeness(before: Event, event: Event) -> int:
    return 2 * (before.staff == event.staff) + (before.stem == event.stem) - 4 * (event.x - before.x < 0.8)
