"""Lay the links of a line out from left to right. Lengths are staff spaces from the line's left edge."""

from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Array
from stand.reflow.breaks.line_item import Link
from stand.reflow.material.sign_catalogue import Signs
from stand.reflow.material.source_system import Source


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
    joined: bool = True  # something follows it in the line

    def land(self, x: float) -> float:
        inside = min(max(x, self.left), self.right)
        return float(np.interp(inside, self.source_xs, self.xs)) + x - inside


@dataclass
class SetSigns:
    """Signs of our setting, on staves like those of `source`."""

    source: Source
    signs: Signs
    x: float


def lay_out(
    links: list[Link], start: float, slack: float, loosest: float
) -> tuple[list[Stretch], list[SetSigns]]:
    """Return the stretches and signs of a line made `slack` wider. Notes spread by `loosest` at most."""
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

    stretches = [item for item in row if isinstance(item, Stretch)]
    rooms = {}
    for stretch in stretches:
        give = (stretch.source.spread if slack > 0 else stretch.source.squeeze)(links[0].staves)
        stretch.source_xs, rooms[stretch] = give.knots(stretch.left, stretch.right)
    share = min(loosest, slack / max(1e-6, sum(float(room[-1]) for room in rooms.values())))
    signs, x = [], start
    for item in row:
        if isinstance(item, Stretch):
            item.xs = x + item.source_xs - item.left + share * rooms[item]
            x = float(item.xs[-1])
        else:
            signs.append(SetSigns(*item, x))
            x += item[1].width
    stretches[-1].joined = row[-1] is not stretches[-1]
    return stretches, signs
