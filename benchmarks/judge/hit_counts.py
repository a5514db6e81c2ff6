"""Counts of what was found rightly, and the F1 scores that follow from them."""

from collections import defaultdict


class HitCounts:
    """For each figure: the hits, the items found and the items wanted."""

    def __init__(self) -> None:
        self.counts: dict[str, list[float]] = defaultdict(lambda: [0, 0, 0])

    def add(self, name: str, hits: float, found: float, wanted: float) -> None:
        self.counts[name] = [a + b for a, b in zip(self.counts[name], (hits, found, wanted), strict=True)]

    def check(self, name: str, holds: bool) -> None:
        """Count one yes or no. The figure of such counts is the share of yeses."""
        self.add(name, holds, 1, 1)

    def merge(self, other: "HitCounts") -> None:
        for name, counts in other.counts.items():
            self.add(name, *counts)

    def figures(self) -> dict[str, float]:
        """Return each figure's F1, from 0 to 1."""
        return {
            name: 2 * hits / (found + wanted)
            for name, (hits, found, wanted) in self.counts.items()
            if found + wanted
        }
