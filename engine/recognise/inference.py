"""Run the shipped ONNX networks through OpenCV."""

import threading
from functools import cache
from pathlib import Path

import cv2
import numpy as np

from engine.arrays import Array

MODELS = Path(__file__).parent.parent / "models"
MAX_LOGIT = 30  # keeps the exponential from overflowing
_lock = threading.Lock()


@cache
def _network(name: str) -> cv2.dnn.Net:
    # From bytes, since OpenCV cannot open every path on Windows.
    return cv2.dnn.readNetFromONNX(np.fromfile(MODELS / f"{name}.onnx", np.uint8))


def run(name: str, inputs: Array, outputs: list[str]) -> list[Array]:
    with _lock:
        network = _network(name)
        network.setInput(np.ascontiguousarray(inputs, np.float32))
        return [np.asarray(output) for output in network.forward(outputs)]


def to_input(grey: Array, fold: int) -> Array:
    """Return a grey picture as the networks take it: ink as 1, each square of `fold` pixels as channels.

    OpenCV convolves a single channel several times slower than many.
    """
    before = fold // 2
    ink = cv2.copyMakeBorder(255 - grey, before, fold - before, before, fold - before, cv2.BORDER_CONSTANT)
    rows, columns = ink.shape[0] // fold, ink.shape[1] // fold
    folded = ink.reshape(rows, fold, columns, fold).transpose(1, 3, 0, 2).reshape(1, -1, rows, columns)
    return np.multiply(folded, 1 / 255, dtype=np.float32)


def sigmoid(logits: Array) -> Array:
    return np.asarray(1 / (1 + np.exp(-logits.clip(-MAX_LOGIT, MAX_LOGIT))))


def softmax(logits: Array) -> Array:
    powers = np.exp(logits - logits.max(-1, keepdims=True))
    return np.asarray(powers / powers.sum(-1, keepdims=True))
