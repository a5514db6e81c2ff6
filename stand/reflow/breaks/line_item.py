"""A step of the order of play, with what it needs at the start, middle and end of a line."""

from dataclasses import dataclass, field

from stand.reflow.material.sign_catalogue import Signs
from stand.reflow.material.source_measure import Bar


@dataclass
class Start:
    """How a link begins: some signs of our setting, then its system from `x` on."""

    x: float
    signs: Signs = field(default_factory=Signs)


@dataclass
class End:
    """How a link ends: its system up to `x`, then some signs."""

    x: float
    signs: Signs = field(default_factory=Signs)


@dataclass(eq=False)
class Link:
    """One step of the order, or a part of one."""

    step: int
    bar: Bar
    staves: tuple[int, ...]
    opens: Start  # as the first of a line
    joins: Start  # after the link before
    closes: End  # as the last of a line
    goes_on: float  # where it ends when another follows
    span: tuple[float, float]  # the marks anchored here are its own
    cost: float = 0.0  # of a break before it
    forced: bool = False
    forbidden: bool = False
    label: str = ""
    visit: int = 1
    part: tuple[float, float] = (0.0, 1.0)
    unrolled: bool = False
