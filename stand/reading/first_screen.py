"""Plans only what a screen shows at some place in a score, and a screen more on each side."""

from collections.abc import Iterator
from itertools import accumulate

from msgspec.structs import replace

from stand.reading.model import FirstScreen, LinePicture, ScreenRequest
from stand.reading.view_planner import Painter, Pictured, ViewPlanner
from stand.reflow.plan import LineIndex, LineSetter


def first_screen(view: ViewPlanner, asked: ScreenRequest) -> tuple[FirstScreen, dict[str, Painter]]:
    """Return the plan, and the painters of the pictures that are in view by their keys."""
    step = view.played.step_at(asked.at)
    asked = replace(asked, above=min(asked.above, view.request.height))
    # Where the order of play jumps about among the lines, no run of them can stand by itself.
    if view.setter is None or view.request.written:
        screen, pictures = _whole(view, step, asked)
    else:
        screen, pictures = _around(view, view.setter, step, asked)
    in_view = _in_view(screen.plan.lines, screen.line, view.request.height, asked)
    return screen, {picture.key: paint for picture, paint in (pictures[k] for k in in_view)}


def _whole(view: ViewPlanner, step: int, asked: ScreenRequest) -> tuple[FirstScreen, list[Pictured]]:
    pictures = [picture for index in view.indices() for picture in view.pictures(index)]
    lines, visits = [line for line, _ in pictures], view.played.visits
    measure = visits[step][0] if visits else None
    holding = (k for k, line in enumerate(lines) if any(cell.measure == measure for cell in line.cells))
    line = _line_to_show(lines, next(holding, len(lines)), step, asked)
    plan = view.plan_of(view.played.whole_contents(), lines)
    return FirstScreen(plan, step_count=len(visits), step=step, line=line), pictures


def _around(
    view: ViewPlanner, setter: LineSetter, step: int, asked: ScreenRequest
) -> tuple[FirstScreen, list[Pictured]]:
    played, height, index = view.played, view.request.height, setter.index_of(step)
    earlier, starts = _enough(view, setter.backward(index), asked.above + height, -1)
    later = setter.forward(index)
    own = view.pictures(next(later))
    following, ends = _enough(view, later, 2 * height - asked.above - own[-1][0].height, 1)
    pictures = [*earlier, *own, *following]
    lines = [line for line, _ in pictures]
    cells = [cell for line in lines for cell in line.cells]
    first, last = cells[0].step, cells[-1].step
    pages = [played.music.bars[cell.measure].source.page for cell in cells]
    contents = replace(
        played.contents,
        steps=list(played.steps[first : last + 1]),
        bars=played.bars_on(range(min(pages), max(pages) + 1)),
    )
    line = _line_to_show(lines, len(earlier) + len(own) - 1, step, asked)
    plan = view.plan_of(contents, lines)
    return FirstScreen(plan, first, len(played.visits), step, line, starts, ends), pictures


def _enough(
    view: ViewPlanner, indices: Iterator[LineIndex], height: float, way: int
) -> tuple[list[Pictured], bool]:
    """Return lines that fill a height, and whether there are no more that way. No measure is left in part."""
    groups: list[list[Pictured]] = []
    for index in indices:
        pictures = view.pictures(index)
        cells = pictures[-1][0].cells if pictures else []
        goes_on = not cells or (cells[0].part[0] > 0 if way > 0 else cells[-1].part[1] < 1)
        if height <= 0 and not goes_on:
            return [picture for group in groups[::way] for picture in group], False
        groups.append(pictures)
        height -= sum(line.height for line, _ in pictures)
    return [picture for group in groups[::way] for picture in group], True


def _line_to_show(lines: list[LinePicture], holding: int, step: int, asked: ScreenRequest) -> int:
    """Return the line `holding` the step, unless the player is at a title or a page before it."""
    first = holding
    while first and not lines[first - 1].cells:
        first -= 1
    at = asked.at
    if aside := [k for k in range(first, holding) if lines[k].page == at.page]:
        return aside[0]
    return 0 if holding == len(lines) or (step == 0 and at.place is None and not asked.above) else holding


def _in_view(lines: list[LinePicture], line: int, height: int, asked: ScreenRequest) -> list[int]:
    def fitting(side: range, room: int) -> list[int]:
        ends = accumulate(lines[k].height for k in side)
        return [
            k
            for k, end in zip(side, ends, strict=True)
            if k == line or (end - lines[k].height < room if asked.partly else end <= room)
        ]

    above = fitting(range(line - 1, -1, -1), asked.above)
    return [*reversed(above), *fitting(range(line, len(lines)), height - asked.above)]
