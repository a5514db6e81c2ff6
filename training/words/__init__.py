"""Trains the line reader, engine/models/words.onnx, on text that it sets and spoils itself."""

from training.words.train import main

__all__ = ["main"]
