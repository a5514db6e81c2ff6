"""Medians and percentiles of short arrays. NumPy's own take ten times as long to start as to work."""

import numpy as np

from engine.arrays import Array


def percentile(values: Array, percent: float) -> float:
    """As `np.percentile`, for one dimension."""
    ordered, place = np.sort(values), percent / 100 * (len(values) - 1)
    low = float(ordered[int(place)])
    return low + (float(ordered[min(int(place) + 1, len(values) - 1)]) - low) * (place % 1)


def median(values: Array) -> float:
    return percentile(values, 50)


def column_percentiles(values: Array, percent: float) -> Array:
    ordered, place = np.sort(values, axis=0, kind="stable"), percent / 100 * (len(values) - 1)
    low = ordered[int(place)].astype(float)
    return np.asarray(low + (ordered[min(int(place) + 1, len(values) - 1)] - low) * (place % 1))


def column_medians(values: Array) -> Array:
    return column_percentiles(values, 50)
