"""Plans a score for the reading page: its lines or pages, order of play, repeats and movements."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import groupby

from msgspec.structs import replace

from engine.unfold import list_repeats, read_form, unfold
from stand import reflow
from stand.library import CorrectedScore, Entry
from stand.library.excerpts import name_bars
from stand.library.places import measures_at, place_of, source_page
from stand.reading.cuts import cut_labels, cut_passages
from stand.reading.measure_frames import measure_frames
from stand.reading.model import (
    LinePicture,
    MovementHeading,
    ReadingPlan,
    RehearsalMark,
    RepeatSwitch,
    ViewRequest,
)
from stand.reading.played_score import PlayedScore
from stand.reading.view_planner import KEY_DIGITS, RELEASE, Painter, ViewPlanner, digest, line_picture
from stand.reflow.plan import sections_of
from stand.sets.align_parts import describe
from stand.sets.item_playing import find_omissions
from stand.sets.part_order import part_order
from stand.sets.played_bars import own_shared_bars
from stand.timeline import timeline

__all__ = ["KEY_DIGITS", "RELEASE", "PlannedView", "ScorePlanner", "line_picture", "plain_pages"]


@dataclass
class PlannedView:
    """A plan for the browser, with the means to paint each of its pictures."""

    plan: ReadingPlan
    painters: dict[str, Painter] = field(default_factory=dict)  # by `LinePicture.key`
    reflowed: reflow.Plan | None = None


class ScorePlanner:
    """Plans one revision of a score, and keeps what does not depend on the screen."""

    def __init__(self, score: CorrectedScore) -> None:
        self.score = score
        self.music = reflow.Score(score.folder, score.layout)
        self.frames = measure_frames(score.layout)[score.measures.start : score.measures.stop]

    def plan(self, request: ViewRequest, main: CorrectedScore | None = None) -> PlannedView:
        """With `main`, this score is a part that takes its order of play from that one."""
        view = ViewPlanner(self.played(request.for_any_screen(), main), request)
        reflowed = view.setter.plan() if view.setter else None
        if reflowed:
            pictures = list(view.pictures_of(reflowed.lines))
        else:
            pictures = [page for index in view.indices() for page in view.pictures(index)]
        plan = view.plan_of(view.played.whole_contents(), [line for line, _ in pictures])
        return PlannedView(plan, {line.key: paint for line, paint in pictures}, reflowed)

    def played(self, request: ViewRequest, main: CorrectedScore | None = None) -> PlayedScore:
        """Work out all that does not depend on the screen. The arguments are as for `plan`."""
        layout, span = self.score.layout, self.score.measures
        plan = ReadingPlan("pages", request.width, request.height, [])
        labels = self._follow(plan, request, main) if main else self._unfold(plan, request)
        steps = plan.steps
        plan.movements = [
            MovementHeading(movement.title, max(movement.measures.start, span.start))
            for movement in read_form(layout)
            if movement.measures.start < span.stop and span.start < movement.measures.stop
        ]
        plan.rehearsal_marks = [
            RehearsalMark(measure.rehearsal, index)
            for index, measure in enumerate(layout.measures())
            if measure.rehearsal and index in span
        ]
        plan.staff_count = self.music.staff_count
        unrolled = not request.written
        kept = zip(measures_at(layout, request.kept or ()), (-1, 0), strict=False)
        sections = sections_of(
            self.music,
            [step.measure for step in steps] if unrolled or not steps else span,
            request.staves if steps else None,
            unrolled=unrolled,
            labels=labels if unrolled else None,
            line_ends={measure + offset for measure, offset in kept if measure is not None},
        )
        on_pages = groupby(range(len(self.frames)), lambda k: self.frames[k].page)
        return PlayedScore(
            (self.score.entry.book, self.score.entry.prepared),
            self.music,
            sections,
            self.score.pages,
            replace(plan, steps=[], shared=[]),
            steps,
            [(step.measure, step.time) for step in steps],
            plan.shared,
            self.frames,
            {page: list(own) for page, own in on_pages},
            {source_page(layout, position): position for position in range(len(layout.pages))},
        )

    def _unfold(self, plan: ReadingPlan, request: ViewRequest) -> dict[int, str]:
        """Fill in the order of play, and return the labels of its cuts."""
        layout, span = self.score.layout, self.score.measures
        off, cuts = find_omissions(self.score, request.repeats, request.repeats_off, request.cuts)
        steps = unfold(layout, off, cuts, span)
        plan.steps = timeline(layout, steps)
        plan.shared = own_shared_bars(layout, plan.steps)
        plan.repeats = [RepeatSwitch(r.first, r.last, r.last not in off) for r in list_repeats(layout, span)]
        plan.cuts = cut_passages(layout, cuts, span)
        return cut_labels(layout, unfold(layout, off, (), span), steps) if cuts else {}

    def _follow(self, plan: ReadingPlan, request: ViewRequest, main: CorrectedScore) -> dict[int, str]:
        """As `_unfold`, for a part."""
        off, cuts = find_omissions(main, request.repeats, request.repeats_off, request.cuts)
        played = timeline(main.layout, unfold(main.layout, off, cuts, main.measures))
        order = part_order(main, played, self.score)
        plan.steps, plan.shared = order.moments, order.shared
        plan.repeats = [
            RepeatSwitch(
                r.first,
                r.last,
                r.last not in off,
                place_of(main.layout, r.last),
                name_bars(main, r.first, r.last),
            )
            for r in list_repeats(main.layout, main.measures)
        ]
        left_out = set(self.score.measures) - {moment.measure for moment in order.moments}
        plan.cuts = cut_passages(self.score.layout, [(at, at) for at in left_out], self.score.measures)
        if order.disagreements:
            plan.warning = describe(order.disagreements[0], main, "Your part")
        return order.cut_labels


def plain_pages(
    entry: Entry, shown: list[int], request: ViewRequest, address: Callable[[int], str]
) -> ReadingPlan:
    """Return the plan of a score that is not prepared yet: its pages, to be turned by hand."""
    lines = [
        LinePicture(
            digest(entry.book, shown[page]),
            "page",
            0,
            0,
            0,
            page,
            crop=(0, 0, 1, 1),
            url=address(page),
            source=shown[page],
        )
        for page in entry.page_range
    ]
    return ReadingPlan("pages", request.width, request.height, lines, prepared=False)
