"""Lay the links of a line out from left to right. Lengths are staff spaces from the line's left edge."""

from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Array
from stand.reflow.joints import Link
from stand.reflow.signs import Signs
from stand.reflow.source import Source


@dataclass(eq=False)
class Stretch:
    """Links that come from one unbroken stretch of a system."""

    source: Source
    links: list[Link]
    left: float  # system units
    right: float
    source_xs: Array = field(init=False)  # they land on `xs`
    xs: Array = field(init=False)
    without: list[int] = field(default_factory=list)

    def land(self, x: float) -> float:
        inside = min(max(x, self.left), self.right)
        return float(np.interp(inside, self.source_xs, self.xs)) + x - inside


@dataclass
class SetSigns:
    """Signs of our setting, on staves like those of `source`."""

    source: Source
    signs: Signs
    x: float


def lay_out(links: list[Link], start: float, spread: float) -> tuple[list[Stretch], list[SetSigns], float]:
    """Return the stretches and signs of a line, and where it ends. Room between symbols grows by `spread`."""
    row: list[Stretch | tuple[Source, Signs]] = []
    for link in links:
        source = link.bar.source
        begin = link.opens if link is links[0] else link.joins
        end = link.closes.x if link is links[-1] else link.goes_on
        if begin.signs.width:
            row.append((source, begin.signs))
        before = row[-1] if row else None
        if (
            isinstance(before, Stretch)
            and before.source is source
            and before.links[-1].span[1] == link.span[0]
        ):
            before.links.append(link)
            before.right = end
        else:
            row.append(Stretch(source, [link], begin.x, end))
    if links[-1].closes.signs.width:
        row.append((links[-1].bar.source, links[-1].closes.signs))

    stretches, signs, x = [], [], start
    for item in row:
        if isinstance(item, Stretch):
            item.source_xs, room = item.source.give(links[0].staves).knots(item.left, item.right)
            item.xs = x + item.source_xs - item.left + spread * room
            x = float(item.xs[-1])
            stretches.append(item)
        else:
            signs.append(SetSigns(*item, x))
            x += item[1].width
    return stretches, signs, x
