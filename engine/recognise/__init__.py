"""Find the staves, systems, measures, signs and symbols of a page."""

from engine.recognise.page import Reading, read_page
from engine.recognise.settle import settle_signs

__all__ = ["Reading", "read_page", "settle_signs"]
