"""Plans one page by itself, as it is written. The reading page joins such plans while a book is read."""

from functools import partial
from itertools import accumulate
from pathlib import Path

from msgspec.structs import replace

from engine.layout import Layout, Page
from engine.unfold import Step
from stand import reflow
from stand.library.page_readings import PageReading
from stand.reading.measure_frames import measure_frames
from stand.reading.model import MovementHeading, ReadingPlan, RehearsalMark, ViewRequest
from stand.reading.planner import PlannedView
from stand.reading.view_planner import digest, line_picture
from stand.sets.played_bars import own_shared_bars
from stand.timeline import timeline

ELSEWHERE = Page(1, 1, error="it is planned by itself")  # holds a position, by which strips are named


def plan_page(folder: Path, reading: PageReading, request: ViewRequest) -> PlannedView:
    """Measures and steps count from the page's first. No repeat is taken: its start may not be read yet."""
    plan = ReadingPlan("reflowed", request.width, request.height, [], prepared=False, revision=reading.name)
    planned = PlannedView(plan)
    if reading.page.error:
        plan.warning = reading.page.error
        return planned
    layout = Layout(pages=[*[ELSEWHERE] * reading.index, reading.page])
    music, settings = reflow.Score(folder, layout), request.settings()
    if settings.staves and min(settings.staves) >= music.staff_count:
        settings = replace(settings, staves=None)
    reflowed = reflow.plan_score(music, settings)
    for line in reflowed.lines:
        if line.page == reading.index:
            key = digest(reading.name, line.key)
            planned.painters[key] = partial(reflow.paint_line, music, line, colour=True)
            plan.lines.append(line_picture(line, key))
    plan.staff_count, plan.staff_size = music.staff_count, reflowed.staff_size
    plan.bars = measure_frames(layout)
    measures = list(enumerate(layout.measures()))
    movements = accumulate(int(measure.movement is not None) for _, measure in measures)
    plan.steps = timeline(layout, [Step(at, movement=movement) for at, movement in enumerate(movements)])
    plan.shared = own_shared_bars(layout, plan.steps)
    plan.movements = [MovementHeading(m.movement, at) for at, m in measures if m.movement is not None]
    plan.rehearsal_marks = [RehearsalMark(m.rehearsal, at) for at, m in measures if m.rehearsal]
    return planned
