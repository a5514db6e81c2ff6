"""Reads one line of print with a small convolutional network trained by `training.words`."""

from functools import cache
from pathlib import Path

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


def normalise(line: Grey, stretch: float = 1.0) -> Array:
    """Scale a line that is cropped to its ink to the network's input, with ink 1 and paper 0."""
    width = max(STRIDE, round(line.shape[1] * stretch * STRETCH * INK_HEIGHT / line.shape[0]))
    how = cv2.INTER_AREA if line.shape[0] > INK_HEIGHT else cv2.INTER_LINEAR
    ink = 255 - cv2.resize(line, (width, INK_HEIGHT), interpolation=how).astype(np.float32)
    ink -= ink.min()
    edge = (HEIGHT - INK_HEIGHT) // 2
    right = MARGIN + -width % STRIDE
    return np.asarray(
        cv2.copyMakeBorder(ink / max(ink.max(), 1.0), edge, edge, MARGIN, right, cv2.BORDER_CONSTANT)
    )


def read_lines(lines: list[Grey], stretch: float = 1.0) -> list[tuple[str, float]]:
    """Return the text of each line, and the mean probability of its characters."""
    if not lines:
        return []
    inputs = [np.pad(normalise(line, stretch), ((0, 0), (0, GAP))) for line in lines]
    network = _network()
    network.setInput(np.hstack(inputs)[None, None])
    scores = network.forward().reshape(len(ALPHABET) + 1, -1)
    ends = np.cumsum([line.shape[1] // STRIDE for line in inputs])
    return [decode(part[:, : -GAP // STRIDE]) for part in np.split(scores, ends[:-1], axis=1)]


def decode(scores: Array) -> tuple[str, float]:
    """Take the best class of each column, then drop repeats and blanks (class 0)."""
    best = scores.argmax(0)
    odds = 1 / np.exp(scores - scores.max(0)).sum(0)
    starts = np.flatnonzero(np.diff(best, prepend=-1))
    classes, peaks = best[starts], np.maximum.reduceat(odds, starts)
    text = "".join(ALPHABET[k - 1] for k in classes if k)
    marks = peaks[classes > 1]  # doubt over a space is no doubt over the words
    return " ".join(text.split()), float(marks.mean()) if len(marks) else 0.0


@cache
def _network() -> cv2.dnn.Net:
    # From memory, since OpenCV cannot open every path on Windows.
    return cv2.dnn.readNetFromONNX(np.fromfile(MODEL, np.uint8))
