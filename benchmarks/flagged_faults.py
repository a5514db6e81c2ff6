"""Counts the real layout faults that `prepare` flags, in the outputs of `benchmarks.accuracy --out`."""

import argparse
import json
from collections import Counter
from pathlib import Path

from benchmarks.judge.documents import Json
from benchmarks.judge.score_layout import labelled_system_count, measure_hits, pair_systems
from benchmarks.paths import PAGES


def count_page(page: Json, truth: Json) -> Counter[str]:
    """A system is faulty if it is not there, or has a wrong staff or measure, by the judge's own rules."""
    systems, staves = page["systems"], truth.get("staves_per_system")
    measures = truth.get("measures_per_system")

    def is_right(system: Json, k: int) -> bool:
        if staves and len(system["staves"]) != staves[k]:
            return False
        return not measures or len(system["measures"]) == measures[k] == measure_hits(system, k, page, truth)

    pairs = dict(pair_systems(page, truth))
    counts = Counter(systems=len(systems), missed=labelled_system_count(truth) - len(pairs))
    for index, system in enumerate(systems):
        faulty, flagged = index not in pairs or not is_right(system, pairs[index]), bool(system["doubts"])
        counts.update(faulty=int(faulty), flagged=int(flagged), caught=int(faulty and flagged))
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    out = parser.parse_args().out
    sets: dict[str, Counter[str]] = {}
    for path in sorted(out.glob("*/*/score/layout.json")):
        name, document = path.parts[-4:-2]
        pages = json.loads(path.read_bytes())["pages"]
        for truth in json.loads((PAGES / name / f"{document}.truth.json").read_bytes()).get("pages", []):
            sets.setdefault(name, Counter()).update(count_page(pages[truth["page"] - 1], truth))
    print(
        "| set | systems found | flagged | faulty | faulty and flagged | systems missed |\n"
        + "|---" * 6
        + "|"
    )
    for name, counts in {**sets, "all": sum(sets.values(), Counter[str]())}.items():
        cells = (str(counts[column]) for column in ("systems", "flagged", "faulty", "caught", "missed"))
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
