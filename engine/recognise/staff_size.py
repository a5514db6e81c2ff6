"""Guess the staff space, and whether the page lies on its side, from runs of evenly spaced thin lines."""

import cv2
import numpy as np

from engine.arrays import Array, Grey

MIN_SPACE, MAX_SPACE = 3.0, 120.0  # pixels
SAMPLED_COLUMNS = 110
WINDOWS = (9, 45)  # pixels of surroundings: for faint small print, and for broad lines
DARK_SHARE, DARK_MARGIN = 0.95, 3  # a line is darker than this share of its surroundings, less grey levels
GAPS_IN_STAFF = 4
EVEN_SHARE, EVEN_MARGIN = 0.14, 0.6  # the gaps of a staff differ by this share of their mean, plus pixels

# The gaps vote in a histogram of their logarithms.
BINS_PER_LOG = 16
BINS = 90
PEAK_RADIUS = 6  # bins around one guess that cannot be the next
GUESSES_PER_TURN = 2
TURN_WEIGHTS = (1, 0.8)  # upright, and on its side


def guess_spaces(grey: Grey) -> list[tuple[int, float]]:
    """Return likely (quarter turns, pixels a space), best first."""
    guesses = []
    for turn, view in enumerate((grey, grey.T)):
        gaps = _even_gaps(view)
        bins = np.round(np.log(gaps) * BINS_PER_LOG).astype(int)
        # Weighting by size keeps halftone screens and paper grain from outvoting the staves.
        votes = np.convolve(np.bincount(bins, np.sqrt(gaps), minlength=BINS), [1, 1, 1], "same")
        for _ in range(GUESSES_PER_TURN):
            best = int(votes.argmax())
            if votes[best] > 0:
                space = float(gaps[abs(bins - best) <= 1].mean())
                guesses.append((votes[best] * TURN_WEIGHTS[turn], turn, space))
                votes[max(0, best - PEAK_RADIUS) : best + PEAK_RADIUS + 1] = 0
    return [(turn, space) for _, turn, space in sorted(guesses, reverse=True)]


def _even_gaps(grey: Grey) -> Array:
    """Return the mean gap of every five evenly spaced lines that a sampled column crosses."""
    columns = np.linspace(1, grey.shape[1] - 2, SAMPLED_COLUMNS).astype(int)
    beside = (columns + np.array([[-1], [0], [1]])).clip(0, grey.shape[1] - 1)
    # Indexing across a picture's rows in memory is several times slower than taking from each.
    taken = np.take(grey, beside.ravel(), 1).T if grey.flags.c_contiguous else grey.T[beside.ravel()]
    slices = np.ascontiguousarray(taken).reshape(*beside.shape, -1).sum(0, dtype=np.float32)
    found = []
    for window in WINDOWS:
        around = cv2.blur(slices, (window, 1))
        dark = np.pad(slices < around * DARK_SHARE - DARK_MARGIN, ((0, 0), (1, 1)))
        edges = np.flatnonzero(np.diff(dark.ravel()))
        gaps = np.diff(edges[::2] + edges[1::2]) / 2
        if len(gaps) >= GAPS_IN_STAFF:
            runs = np.lib.stride_tricks.sliding_window_view(gaps, GAPS_IN_STAFF).T.copy()
            mean = runs.mean(0)
            even = np.ptp(runs, axis=0) <= EVEN_SHARE * mean + EVEN_MARGIN
            found.append(mean[even & (mean >= MIN_SPACE) & (mean <= MAX_SPACE)])
    return np.concatenate([np.zeros(0), *found])
