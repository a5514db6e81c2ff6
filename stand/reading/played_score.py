"""A score in one order of play, with all that its plans need and that does not depend on the screen."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from stand.library.places import Place
from stand.reading.measure_frames import to_system_units
from stand.reading.model import MeasureFrame, ReadingPlace, ReadingPlan
from stand.reflow import Score
from stand.reflow.plan import Sections
from stand.sets.played_bars import SharedBar
from stand.timeline import Moment


@dataclass
class PlayedScore:
    """Threads may share it. In one that was stored, the sequences are read as they are needed."""

    preparation: tuple[str, str | None]  # the book, and the name of its prepared folder
    music: Score
    sections: Sections
    pages: range  # those that belong to the entry
    contents: ReadingPlan  # its repeats, cuts, movements and rehearsal marks, and nothing for a screen
    steps: Sequence[Moment]
    visits: list[tuple[int, int]]  # the measure and the time of each step
    shared: Sequence[SharedBar]
    bars: Sequence[MeasureFrame]
    bars_by_page: dict[int, list[int]]  # places in `bars`, by the page's position
    positions: dict[int, int]  # of the source pages

    def whole_contents(self) -> ReadingPlan:
        return replace(self.contents, steps=list(self.steps), bars=list(self.bars), shared=list(self.shared))

    def bars_on(self, pages: Iterable[int]) -> list[MeasureFrame]:
        return [self.bars[k] for page in pages for k in self.bars_by_page.get(page, ())]

    def step_at(self, where: ReadingPlace) -> int:
        """Return the step that is meant, as static/reader/reading-place.js finds it."""
        last = max(0, len(self.visits) - 1)
        if where.step is not None:
            return min(where.step, last)
        measure = self._measure_at(where) if where.measure is None else where.measure
        if measure is None:
            return 0
        if (measure, where.time) in self.visits:
            return self.visits.index((measure, where.time))
        measures = [played for played, _ in self.visits]
        if measure in measures:
            return measures.index(measure)
        return next((step for step, played in enumerate(measures) if played > measure), last)

    def _measure_at(self, where: ReadingPlace) -> int | None:
        if place := where.place:
            bars = self.bars_on([self.positions.get(place[0], -1)])
            bars = [bar for bar in bars if bar.place == place] or bars
            return min(bars, key=lambda bar: _distance(bar, place)).index if bars else None
        later = (own for page, own in self.bars_by_page.items() if where.page and page >= where.page)
        return next((self.bars[own[0]].index for own in later), None)


def _distance(bar: MeasureFrame, place: Place) -> float:
    x, y = to_system_units(bar, place[1:])
    return float(np.hypot(max(bar.left - x, 0, x - bar.right), max(bar.staves[0] - y, 0, y - bar.staves[-1])))
