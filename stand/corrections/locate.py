"""Find what is printed at a spot on a page, and name a spot for what is printed."""

from dataclasses import dataclass

from engine.layout import Measure, Page, System
from engine.mesh import Mesh
from stand.corrections.edits import Spot

REACH = 3.0  # staff spaces outside a system that still count as on it


@dataclass
class Hit:
    """A spot on a system, in that system's units."""

    system: System
    x: float
    y: float

    @property
    def staff(self) -> int:
        staves = self.system.staves
        return min(range(len(staves)), key=lambda index: abs(staves[index].middle - self.y))

    @property
    def measure(self) -> Measure | None:
        return measure_at(self.system, self.x)


def locate(page: Page, spot: Spot) -> Hit | None:
    """Return the system at a spot, or None if there is none any more."""
    x, y = spot[0] * page.width, spot[1] * page.height
    hits = []
    for system in page.systems:
        left, top, right, bottom = system.box
        margin = 2 * REACH * (right - left) / system.length
        if left - margin < x < right + margin and top - margin < y < bottom + margin:
            hits.append(Hit(system, *to_units(page, system, spot)))
    return min((hit for hit in hits if _outside(hit) <= REACH), key=_outside, default=None)


def measure_at(system: System, x: float) -> Measure | None:
    return next((m for m in system.measures if x < m.right), system.measures[-1] if system.measures else None)


def to_units(page: Page, system: System, spot: Spot) -> tuple[float, float]:
    x, y = Mesh(system).to_system(spot[0] * page.width, spot[1] * page.height).tolist()
    return x, y


def spot_of(page: Page, system: System, x: float, y: float | None = None) -> Spot:
    """Return the spot at system units; without `y`, in the middle of the top staff."""
    across, down = Mesh(system).to_page(x, system.staves[0].middle if y is None else y).tolist()
    return round(across / page.width, 5), round(down / page.height, 5)


def position(items: list[System] | list[Measure], item: System | Measure) -> int:
    """Like `list.index`, but by identity."""
    return next(index for index, other in enumerate(items) if other is item)


def _outside(hit: Hit) -> float:
    return max(-hit.x, hit.x - hit.system.length, -hit.y, hit.y - hit.system.staves[-1].bottom, 0.0)
