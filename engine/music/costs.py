"""Turns probabilities into costs, which add up.

A cost is a negative log probability: 2.3 makes a reading ten times less likely.
"""

from math import log

LIKELY = 0.5  # a probability or a symbol's score above this is more likely than not
MIN_PROBABILITY = 1e-4  # no network is surer than this


def cost(probability: float) -> float:
    return -log(max(probability, MIN_PROBABILITY))
