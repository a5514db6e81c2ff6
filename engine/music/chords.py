"""Gather noteheads into chords."""

from engine.music.beam_groups import count_beams, mark_nudges
from engine.music.events import Event, odds_of, weigh
from engine.music.note_values import cost
from engine.symbols import STEMS, Symbol

FAINTEST = 0.1  # a symbol with a lower score is never called on
IN_LINE = 0.55  # staff spaces between heads on the same side of a stem
ACROSS_STEM = 1.55  # and between heads a second apart
STEM_SLACK = 0.45
WIDEST_CHORD = 17  # steps between neighbouring heads


def gather(symbols: list[Symbol]) -> list[Event]:
    """Return the chords and rests among one measure's symbols, from left to right."""
    found = [s for s in symbols if s.odds and s.score >= FAINTEST]
    stems = [s for s in symbols if s.kind == "stem" and s.score > 0.4]
    heads = sorted((s for s in found if s.kind.startswith("notehead")), key=lambda s: s.x)
    events = [weigh(Event([s], s.staff, "none", s.x, rest=True)) for s in found if s.kind.startswith("rest")]
    for cluster in _clusters(heads):
        events += _chords(cluster, stems)
    events.sort(key=lambda event: event.x)
    mark_nudges(events)
    count_beams(events)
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
        homes = [group for group in groups if _joins(head, group) and _one_stem([head, *group])]
        if not homes:
            groups.append([head])
            continue
        homes.sort(key=lambda group: -_kinship(head, group[0]) - _usual_side(head, group))
        homes[0].append(head)
        # A head may bridge two halves of a chord that stand on either side of the stem.
        for other in homes[1:]:
            if _kinship(other[0], homes[0][0]) > 0.5 and _one_stem(homes[0] + other):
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


def _one_stem(heads: list[Symbol]) -> bool:
    return max(head.x for head in heads) - min(head.x for head in heads) < ACROSS_STEM + 0.3


def _usual_side(head: Symbol, group: list[Symbol]) -> bool:
    """Tell whether a head is in line with a chord, or beside it with the upper note on the right."""
    return any(
        abs(head.x - other.x) <= IN_LINE or ((head.x - other.x) * (head.step - other.step) > 0)
        for other in group
        if abs(head.step - other.step) == 1 or abs(head.x - other.x) <= IN_LINE
    )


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
        # Crowded notes may touch too, but they hold different places under their beam.
        same_place = sum(p * q for p, q in zip(odds_of(head).beam, odds_of(other).beam, strict=True)) > 0.2
        if (
            abs(rise) == 1
            and 0 < abs(dx) <= width * (1.12 if same_place else 1.0)
            and odds_of(head).grace < 0.5
        ):
            # The upper note of a second stands on the right, except in some old chords of three or more.
            inside = any((s.step - head.step) * rise > 0 for s in group)
            if kinship > (0.02 if inside else 0.35 if dx * rise > 0 else 0.7):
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
    return weigh(Event(heads, root.staff, stem, x))


def _second_voice(event: Event, neighbours: list[Event], stems: list[Symbol]) -> Event | None:
    """Find the other voice of a notehead that has a stem each way."""
    if event.stem == "none" or event.certain:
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
            twin = weigh(Event([head], head.staff, other, event.x), [stem] if stem.odds else None)
            twin.absent = min(twin.absent, cost(1 - stem.score))
            return twin
    return None
