"""Reads the text on a page, and finds the jumps, tempos, movements and titles in it."""

from engine.words.directions import read_directions
from engine.words.page_words import read_words
from engine.words.text_layer import TextLayer, read_text_layer

__all__ = ["TextLayer", "read_directions", "read_text_layer", "read_words"]
