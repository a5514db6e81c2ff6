"""Before anything is read: dark ink on even white paper, and a first guess at the size of the staves."""

import cv2
import numpy as np

from engine.arrays import Array, Grey

LEAST_SPACE, MOST_SPACE = 3.0, 120.0  # pixels
WIDEST_INK = 4.0  # spaces; anything dark and wider is shadow or table


def dark_on_light(grey: Grey) -> Grey:
    """Turn a negative positive. Ink stands out from its surroundings, so its side is the long tail."""
    step = max(1, max(grey.shape) // 600)
    small = np.ascontiguousarray(grey[::step, ::step])
    if np.median(small) > 200:
        return grey
    detail = small.astype(np.float32) - cv2.medianBlur(small, 21)
    return 255 - grey if (detail * detail * detail).sum() > 0 else grey


def guess_spaces(grey: Grey) -> list[tuple[int, float]]:
    """Return likely (quarter turns, pixels a space), best first, from runs of evenly spaced thin lines."""
    guesses = []
    for turn, view in enumerate((grey, grey.T)):
        gaps = _even_gaps(view)
        bins = np.round(np.log(gaps) * 16).astype(int)
        # Weighting by size keeps halftone screens and paper grain from outvoting the staves.
        votes = np.convolve(np.bincount(bins, np.sqrt(gaps), minlength=90), [1, 1, 1], "same")
        for _ in range(2):
            best = int(votes.argmax())
            if votes[best] > 0:
                guesses.append(
                    (votes[best] * (1, 0.8)[turn], turn, float(gaps[abs(bins - best) <= 1].mean()))
                )
                votes[max(0, best - 6) : best + 7] = 0
    return [(turn, space) for _, turn, space in sorted(guesses, reverse=True)]


def _even_gaps(grey: Grey) -> Array:
    columns = np.linspace(1, grey.shape[1] - 2, 110).astype(int)
    slices = sum(grey[:, (columns + k).clip(0, grey.shape[1] - 1)].T.astype(np.float32) for k in (-1, 0, 1))
    found = []
    for window in (9, 45):  # for faint small print, and for broad lines
        around = cv2.blur(np.asarray(slices), (window, 1))
        dark = np.pad(slices < around * 0.95 - 3, ((0, 0), (1, 1)))
        edges = np.flatnonzero(np.diff(dark.ravel()))
        gaps = np.diff(edges[::2] + edges[1::2]) / 2
        if len(gaps) >= 4:
            runs = np.lib.stride_tricks.sliding_window_view(gaps, 4)
            mean = runs.mean(1)
            even = np.ptp(runs, axis=1) <= 0.14 * mean + 0.6
            found.append(mean[even & (mean >= LEAST_SPACE) & (mean <= MOST_SPACE)])
    return np.concatenate([np.zeros(0), *found])


def whiten(grey: Grey, space: float) -> Grey:
    """Divide out the paper's own shade and the light on it, keeping every grey of the ink."""
    height, width = grey.shape
    sample = grey[:: max(1, height // 400), :: max(1, width // 400)]
    if (sample >= 250).mean() > 0.7 and (sample < 90).mean() > 0.01 and not _has_shade(sample):
        return grey
    step = max(1, round(space / 2.5))
    small = cv2.resize(grey, (max(1, width // step), max(1, height // step)), interpolation=cv2.INTER_AREA)
    reach = np.ones((int(WIDEST_INK * space / step) | 1,) * 2, np.uint8)
    paper = cv2.blur(cv2.morphologyEx(small, cv2.MORPH_CLOSE, reach, borderType=cv2.BORDER_REPLICATE), (3, 3))
    # A dark table is not lifted all the way, or its grain would turn into ink.
    lift = 255 / np.maximum(paper, 0.3 * np.percentile(paper, 90) + 1).astype(np.float32)
    depth = cv2.subtract(cv2.resize(paper, (width, height)), grey)
    ink = cv2.multiply(depth, cv2.resize(lift, (width, height)), dtype=cv2.CV_8U)
    levels = ink[:: max(1, height // 500), :: max(1, width // 500)]
    low, middle = np.percentile(levels, [16, 50])
    white = min(middle + 1.5 * (middle - low) + 2, 60)
    solid = levels[levels > white + 25]
    black = max(np.percentile(solid, 85), white + 60) if len(solid) else 255
    curve = 255 - 255 * np.clip((np.arange(256) - white) / (black - white), 0, 1)
    return cv2.LUT(ink, curve.round().astype(np.uint8))


def _has_shade(sample: Grey) -> bool:
    return bool((cv2.dilate(np.ascontiguousarray(sample), np.ones((9, 9), np.uint8)) < 235).mean() > 0.003)
