"""Find the staves, systems, measures, signs and symbols of a page. `page.read_page` runs the stages."""

from engine.recognise.page import Reading, read_page
from engine.recognise.signs_in_force import settle_signs

__all__ = ["Reading", "read_page", "settle_signs"]
