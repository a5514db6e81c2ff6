"""Scores the systems, staves and measures found on a page."""

from collections.abc import Sequence

from benchmarks.judge.alignment import align
from benchmarks.judge.documents import Json
from benchmarks.judge.hit_counts import HitCounts

Box = Sequence[float]

EDGE_TOLERANCE = 0.03  # of the page's width: most labelled boxes are drawn loosely


def score_page(page: Json | None, truth: Json, counts: HitCounts) -> None:
    """Score systems, staves and measures, and whether the whole page is right."""
    systems = page["systems"] if page else []
    pairs = [(systems[found], wanted) for found, wanted in pair_systems(page, truth)] if page else []
    here = HitCounts()
    here.add("systems", len(pairs), len(systems), labelled_system_count(truth))
    if staves := truth.get("staves_per_system"):
        hits = sum(min(len(system["staves"]), staves[k]) for system, k in pairs)
        here.add("staves", hits, sum(len(system["staves"]) for system in systems), sum(staves))
    if (measures := truth.get("measures_per_system")) is not None:
        hits = sum(measure_hits(system, k, page, truth) for system, k in pairs) if page else 0
        here.add("measures", hits, sum(len(system["measures"]) for system in systems), sum(measures))
    counts.merge(here)
    counts.check("pages", page is not None and all(value == 1 for value in here.figures().values()))


def labelled_system_count(truth: Json) -> int:
    return len(truth["systems"] if "systems" in truth else truth["staves_per_system"])


def pair_systems(page: Json, truth: Json) -> list[tuple[int, int]]:
    """Pair the indices of found and labelled systems: by box, or else in order and by count of measures."""
    systems, measures = page["systems"], truth.get("measures_per_system")

    def gain(found: int, wanted: int) -> float:
        if "systems" in truth:
            return _same_system(relative_box(systems[found]["box"], page), truth["systems"][wanted])
        return 1 + (measures is not None and len(systems[found]["measures"]) == measures[wanted])

    return align(range(len(systems)), range(labelled_system_count(truth)), gain)


def measure_hits(system: Json, labelled_index: int, page: Json, truth: Json) -> int:
    """Count a system's right measures: by their edges where boxes are labelled, or else by number."""
    per_system: list[int] = truth["measures_per_system"]
    if "measures" not in truth:
        return min(len(system["measures"]), per_system[labelled_index])
    wanted = truth["measures"][sum(per_system[:labelled_index]) : sum(per_system[: labelled_index + 1])]
    found = [relative_box(measure["box"], page) for measure in system["measures"]]

    def same_edges(a: Box, b: Box) -> float:
        # Sources disagree on whether a system's first box takes in the clef.
        left = (a is found[0] and b is wanted[0]) or abs(a[0] - b[0]) <= EDGE_TOLERANCE
        return left and abs(a[2] - b[2]) <= EDGE_TOLERANCE

    return len(align(found, wanted, same_edges))


def relative_box(box: Box, page: Json) -> Box:
    """Return a box in shares of the page's width and height, as the labels give theirs."""
    return [value / size for value, size in zip(box, (page["width"], page["height"]) * 2, strict=True)]


def _same_system(a: Box, b: Box) -> bool:
    """Tell whether two boxes hold each other's middle row, and overlap by half the narrower one."""
    middles = b[1] <= (a[1] + a[3]) / 2 <= b[3] and a[1] <= (b[1] + b[3]) / 2 <= a[3]
    return middles and min(a[2], b[2]) - max(a[0], b[0]) >= min(a[2] - a[0], b[2] - b[0]) / 2
