"""Where each measure lies on its page, which is what ties a marking to it."""

import numpy as np

from engine.layout import Layout, Page, System
from engine.mesh import Mesh
from stand.reading.model import Bar


def bars_of(layout: Layout) -> list[Bar]:
    bars: list[Bar] = []
    for number, page in enumerate(layout.pages):
        for system in page.systems:
            bars += _of_system(system, page, number, len(bars))
    return bars


def _of_system(system: System, page: Page, number: int, first: int) -> list[Bar]:
    if not system.measures:
        return []
    depth = max(system.staves[-1].bottom, 1.0)
    edges = np.array([(measure.left, measure.right) for measure in system.measures])
    shares = Mesh(system).to_page(edges[:, [0, 1, 0]], [0, 0, depth]) / (page.width, page.height)
    origin = shares[:, 0]
    along = (shares[:, 1] - origin) / np.maximum(edges[:, 1:] - edges[:, :1], 1e-6)
    down = (shares[:, 2] - origin) / depth
    middles = ((shares[:, 1] + shares[:, 2]) / 2).round(4).tolist()
    frames = np.hstack([origin, along, down]).round(7).tolist()
    staves = [round(staff.middle, 2) for staff in system.staves]
    return [
        Bar(
            first + k,
            measure.number,
            measure.bars,
            (number, x, y),
            measure.left,
            measure.right,
            staves,
            tuple(frame),
        )
        for k, (measure, (x, y), frame) in enumerate(zip(system.measures, middles, frames, strict=True))
    ]
