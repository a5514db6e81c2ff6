"""A line of text on a page, whether it was read from the image or from a PDF's text layer."""

from dataclasses import dataclass

from engine.layout import Box

TEXT_LAYER_CONFIDENCE = 1.0  # text that is read from the image always has less


@dataclass
class TextLine:
    """A line of text, in page pixels."""

    box: Box
    size: float  # the height of its capitals
    text: str = ""
    confidence: float = TEXT_LAYER_CONFIDENCE
