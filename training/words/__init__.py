"""Trains the line reader, engine/models/words.onnx, on lines of text that it generates itself."""

from training.words.train import main

__all__ = ["main"]
