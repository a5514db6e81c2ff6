"""Reads the words on a page, and what they tell the player."""

from engine.arrays import Grey
from engine.layout import Layout, Page
from engine.words.text_layer import TextLayer, read_text_layer

__all__ = ["TextLayer", "read_directions", "read_text_layer", "read_words"]


def read_words(image: Grey, page: Page, text_layer: TextLayer | None = None) -> None:
    """Fill each system's `words` from the upright page."""


def read_directions(layout: Layout) -> None:
    """Set jumps, tempos, movements, the title and the composer from the systems' words."""
