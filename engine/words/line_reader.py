"""Reads one line of print with a small convolutional network trained by `training.words`."""

from bisect import bisect_left
from functools import cache
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.words.alphabet import ALPHABET

MODEL = Path(__file__).parent.parent / "models" / "words.onnx"
HEIGHT = 32  # of the network's input
INK_HEIGHT = 28
STRETCH = 1.15  # gives narrow letters a column each
STRIDE = 4  # pixels to a column of the network's output
MARGIN = 8
GAP = 40  # between lines read in one pass: wider than the network sees
WORD_SPACE = 8  # blank columns that part two words, unless the letters themselves are spaced out


class Reading(NamedTuple):
    text: str
    confidence: float  # the mean probability of its characters
    places: list[float]  # of each character, as shares of the line's width


def normalise(line: Grey) -> Array:
    """Scale a line that is cropped to its ink to the network's input, with ink 1 and paper 0."""
    width = max(STRIDE, round(line.shape[1] * STRETCH * INK_HEIGHT / line.shape[0]))
    how = cv2.INTER_AREA if line.shape[0] > INK_HEIGHT else cv2.INTER_LINEAR
    ink = 255 - cv2.resize(line, (width, INK_HEIGHT), interpolation=how).astype(np.float32)
    ink -= ink.min()
    edge = (HEIGHT - INK_HEIGHT) // 2
    right = MARGIN + -width % STRIDE
    return np.asarray(
        cv2.copyMakeBorder(ink / max(ink.max(), 1.0), edge, edge, MARGIN, right, cv2.BORDER_CONSTANT)
    )


def read_lines(lines: list[Grey]) -> list[Reading]:
    """Read lines that are cropped to their ink."""
    if not lines:
        return []
    inputs = [normalise(line) for line in lines]
    network = _network()
    network.setInput(np.hstack([np.pad(line, ((0, 0), (0, GAP))) for line in inputs])[None, None])
    scores = network.forward().reshape(len(ALPHABET) + 1, -1)
    ends = np.cumsum([(line.shape[1] + GAP) // STRIDE for line in inputs])
    parts = zip(np.split(scores, ends[:-1], axis=1), inputs, strict=True)
    return [_spaced(decode(part[:, : -GAP // STRIDE]), line) for part, line in parts]


def decode(scores: Array) -> Reading:
    """Take the best class of each column, then drop repeats and blanks (class 0)."""
    best = scores.argmax(0)
    odds = 1 / np.exp(scores - scores.max(0)).sum(0)
    starts = np.flatnonzero(np.diff(best, prepend=-1))
    classes, peaks = best[starts], np.maximum.reduceat(odds, starts)
    text = "".join(ALPHABET[k - 1] for k in classes if k)
    marks = peaks[classes > 1]  # doubt over a space is no doubt over the words
    places = (starts[classes > 0] * STRIDE - MARGIN) / max(1, len(best) * STRIDE - 2 * MARGIN)
    return Reading(text, float(marks.mean()) if len(marks) else 0.0, places.tolist())


def blank_runs(inked: Array) -> Array:
    """Return the start and stop of each run of blank columns between inked ones."""
    columns = np.flatnonzero(inked)
    return np.asarray(np.c_[columns[:-1] + 1, columns[1:]][np.diff(columns) > 1])


def _spaced(reading: Reading, line: Array) -> Reading:
    """Put in the spaces that the network passes over in tightly set type."""
    text, confidence, places = reading
    runs = blank_runs(line.max(0) > 0.4)
    if len(runs) < 4:
        return reading
    widths = runs[:, 1] - runs[:, 0]
    for run in runs[widths >= max(WORD_SPACE, 2.5 * np.sort(widths)[len(runs) // 2])]:
        place = float(run.mean() - MARGIN) / (line.shape[1] - 2 * MARGIN)
        at = bisect_left(places, place)
        if 1 < at < len(text) - 1 and text[at - 2 : at + 2].isalpha():
            text, places = f"{text[:at]} {text[at:]}", [*places[:at], place, *places[at:]]
    return Reading(text, confidence, places)


@cache
def _network() -> cv2.dnn.Net:
    # From memory, since OpenCV cannot open every path on Windows.
    return cv2.dnn.readNetFromONNX(np.fromfile(MODEL, np.uint8))
