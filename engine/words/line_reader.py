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
HEIGHT = 32  # pixels, of the network's input
INK_HEIGHT = 28  # pixels, to which a line is scaled
STRETCH = 1.15  # in width, which gives narrow letters a column each
STRIDE = 4  # pixels to a column of the network's output
MARGIN = 8  # pixels at each end of a line
GAP = 40  # pixels between lines read in one pass: wider than the network sees
MIN_WORD_SPACE = 8  # blank pixels between two words
MIN_WORD_SPACE_RATIO = 2.5  # and in times the median gap, where letters are spaced out
MIN_GAPS = 4  # in a line, for that median to be of use
INK_LEVEL = 0.4  # of the normalised input, above which a column is not blank


class LineReading(NamedTuple):
    """What the network read in one line."""

    text: str
    confidence: float  # the mean probability of its characters
    positions: list[float]  # of each character, as shares of the line's width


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


def read_lines(lines: list[Grey]) -> list[LineReading]:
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


def decode(scores: Array) -> LineReading:
    """Take the best class of each column, then drop repeats and blanks (class 0)."""
    best = scores.argmax(0)
    odds = 1 / np.exp(scores - scores.max(0)).sum(0)
    starts = np.flatnonzero(np.diff(best, prepend=-1))
    classes, peaks = best[starts], np.maximum.reduceat(odds, starts)
    text = "".join(ALPHABET[k - 1] for k in classes if k)
    marks = peaks[classes > 1]  # doubt over a space is no doubt over the words
    positions = (starts[classes > 0] * STRIDE - MARGIN) / max(1, len(best) * STRIDE - 2 * MARGIN)
    return LineReading(text, float(marks.mean()) if len(marks) else 0.0, positions.tolist())


def blank_runs(inked: Array) -> Array:
    """Return the start and stop of each run of blank columns between inked ones."""
    columns = np.flatnonzero(inked)
    return np.asarray(np.c_[columns[:-1] + 1, columns[1:]][np.diff(columns) > 1])


def _spaced(reading: LineReading, line: Array) -> LineReading:
    """Put in the spaces that the network passes over in tightly set type."""
    text, confidence, positions = reading
    runs = blank_runs(line.max(0) > INK_LEVEL)
    if len(runs) < MIN_GAPS:
        return reading
    widths = runs[:, 1] - runs[:, 0]
    for run in runs[widths >= max(MIN_WORD_SPACE, MIN_WORD_SPACE_RATIO * np.sort(widths)[len(runs) // 2])]:
        position = float(run.mean() - MARGIN) / (line.shape[1] - 2 * MARGIN)
        at = bisect_left(positions, position)
        if 1 < at < len(text) - 1 and text[at - 2 : at + 2].isalpha():
            text, positions = f"{text[:at]} {text[at:]}", [*positions[:at], position, *positions[at:]]
    return LineReading(text, confidence, positions)


@cache
def _network() -> cv2.dnn.Net:
    # From memory, since OpenCV cannot open every path on Windows.
    return cv2.dnn.readNetFromONNX(np.fromfile(MODEL, np.uint8))
