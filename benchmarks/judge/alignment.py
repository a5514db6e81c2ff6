"""Pairs what was found with what was wanted, keeping the order of both."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

Found = TypeVar("Found")
Wanted = TypeVar("Wanted")

MAX_DRIFT = 25  # items by which a pair's indices may differ, beyond the difference of the two lengths


def align(
    found: Sequence[Found], wanted: Sequence[Wanted], gain: Callable[[Found, Wanted], float]
) -> list[tuple[Found, Wanted]]:
    """Return the pairs whose summed gain is greatest. Items with no gain are never paired."""
    band = abs(len(found) - len(wanted)) + MAX_DRIFT
    best = np.zeros((len(found) + 1, len(wanted) + 1))
    for i, item in enumerate(found):
        best[i + 1] = best[i]
        for j in range(max(0, i - band), min(len(wanted), i + band)):
            best[i + 1, j + 1] = max(best[i, j + 1], best[i, j] + gain(item, wanted[j]))
        np.maximum.accumulate(best[i + 1], out=best[i + 1])
    pairs, i, j = [], len(found), len(wanted)
    while i and j:
        if best[i, j] == best[i - 1, j]:
            i -= 1
        elif best[i, j] == best[i, j - 1]:
            j -= 1
        else:
            i, j = i - 1, j - 1
            pairs.append((found[i], wanted[j]))
    return pairs[::-1]
