"""Runs the shipped networks through OpenCV."""

import threading
from functools import cache
from pathlib import Path

import cv2
import numpy as np

from engine.arrays import Array

MODELS = Path(__file__).parent.parent / "models"
_one_at_a_time = threading.Lock()


@cache
def _network(name: str) -> cv2.dnn.Net:
    # From bytes, since OpenCV cannot open every path on Windows.
    return cv2.dnn.readNetFromONNX(np.fromfile(MODELS / f"{name}.onnx", np.uint8))


def run(name: str, given: Array, outputs: list[str]) -> list[Array]:
    with _one_at_a_time:
        network = _network(name)
        network.setInput(np.ascontiguousarray(given, np.float32))
        return [np.asarray(output) for output in network.forward(outputs)]


def as_ink(grey: Array) -> Array:
    """Return a grey picture as the networks take it: a batch of one, with ink as 1."""
    return ((255 - grey).astype(np.float32) / 255)[None, None]


def chance(logits: Array) -> Array:
    return np.asarray(1 / (1 + np.exp(-logits.clip(-30, 30))))


def shares(logits: Array) -> Array:
    powers = np.exp(logits - logits.max(-1, keepdims=True))
    return np.asarray(powers / powers.sum(-1, keepdims=True))
