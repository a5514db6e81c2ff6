"""The sizes and options that all the lines of a plan share."""

from dataclasses import dataclass


@dataclass
class LineFormat:
    """Lengths are screen pixels unless stated."""

    width: int
    max_height: int
    margin: int  # at each side
    space: float  # from staff line to staff line
    brace_width: float  # staff spaces kept for a brace, so that all lines start alike
    labels: bool

    @property
    def room(self) -> float:
        """The width between the margins, in staff spaces."""
        return (self.width - 2 * self.margin) / self.space
