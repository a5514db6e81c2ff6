"""Reads the words on a page, and what they tell the player."""

from engine.words.directions import read_directions
from engine.words.page_words import read_words
from engine.words.text_layer import TextLayer, read_text_layer

__all__ = ["TextLayer", "read_directions", "read_text_layer", "read_words"]
