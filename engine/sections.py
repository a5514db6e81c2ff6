"""Tells where a section of a movement ends."""

from engine.layout import Measure


def ends_section(measure: Measure) -> bool:
    """Tell whether the measure closes with a repeat sign, a double bar line or a final one."""
    return measure.repeat_end or measure.bar_line in ("double", "final")
