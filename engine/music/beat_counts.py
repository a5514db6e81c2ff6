"""Counts the beats in each measure, running the rhythm search only where no staff fills the metre."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from engine.layout import Layout, Measure, System
from engine.music.bar_reader import TRIPLET_MEMORY, BarReader, has_triplets, symbols_by_measure
from engine.music.costs import LIKELY
from engine.music.events import columns, odds_of
from engine.music.evidence import pool_evidence
from engine.music.model import PLAIN_GRID, QUARTER, beat_ticks, metre_ticks
from engine.music.note_values import likeliest_ticks
from engine.music.rhythm_costs import SHORT_BAR_COST, BarContext
from engine.sections import ends_section
from engine.symbols import Symbol

MAX_TRUSTED_COST = 4.0  # a reading that costs less can be believed against the metre
MAX_COUNTING_STATES = 24  # a length is found with far fewer states than every note needs
LIKELY_SHORT_COST = 1.0  # of a short bar where pick-ups and the bars that balance them occur
MAYBE_SHORT_COST = 4.0  # of one at the end of a section or a line, or after another short bar
MAX_CHORD_WIDTH = 2  # staff spaces
MAX_OVERFILL = 1.2  # times the metre; a longer bar is searched again without one
SHORT_BESIDE_REST_COST = 2.0  # a bar in mid-section is short while another staff has a whole-bar rest
SAME_LINE, MIN_LINE_DISTANCE = 1.2, 2.5  # staff spaces from a bar line: its own parts, and another line
MAX_OFF_MIDDLE = 0.17  # of a measure's width, for a faint line to halve it
DOTTED_BEAT_VOTES = 2  # for a beam that starts on a dotted beat only; one on a plain beat has 1


@dataclass(slots=True)
class BeatCount:
    """How long a measure's notes last, and what else is needed to judge that. Lengths are in ticks."""

    system: System
    measure: Measure
    opens: bool  # a movement or section, where a pick-up may stand
    closes: bool
    ends_line: bool
    width: float  # from its first note
    sums: list[int] = field(default_factory=list)  # what each staff adds up to as it stands
    single_chord: bool = False  # it holds one chord, so one missed dot would change its length
    repeats_a_bar: bool = False  # it holds the sign for that, and nothing else
    found: int = 0  # the length of its notes
    cost: float = 0.0  # of their reading, apart from the cost of that length
    compound_votes: int = 0  # votes for a dotted beat over a plain one
    closing_score: float = 1.0  # of its bar line, as a mean over the staves
    inner_line: float | None = None  # the x of the likeliest bar line that was passed over

    @property
    def full(self) -> int:
        """The length that the metre gives, or 0 if there is none."""
        return metre_ticks(self.measure.metre) if self.measure.metre else 0

    @property
    def faint_middle_line(self) -> float | None:
        """The inner line, if it stands where it would halve the measure."""
        x, middle = self.inner_line, self.measure.right - self.width / 2
        return x if x is not None and abs(x - middle) <= MAX_OFF_MIDDLE * self.width else None

    @property
    def short(self) -> bool:
        return 0 < self.found < self.full and self.found % PLAIN_GRID == 0

    def fills_with(self, after: "BeatCount") -> bool:
        """Tell whether this measure and the next add up to one bar as they stand."""
        return any(a + b == self.full for a in self.sums for b in after.sums)


class Question(NamedTuple):
    """A measure to be searched, and what is expected of it."""

    page: int
    system: int  # on that page
    left: float
    context: BarContext


class Answer(NamedTuple):
    """What a search found. The first three are as in `BeatCount`."""

    found: int = 0
    cost: float = 0.0
    compound_votes: int = 0
    has_bar_rest: bool = False
    has_triplets: bool = False


Searches = dict[Question, Answer]


def count_beats(
    layout: Layout, symbols: Iterable[list[list[Symbol]]], searches: Searches | None = None
) -> list[BeatCount]:
    """Count every measure. The `searches` are not made again, and new ones are added to them."""
    searches = {} if searches is None else searches
    counts: list[BeatCount] = []
    measures = list(layout.measures())
    triplets, pick_up = 0, False
    for number, (page, found) in enumerate(zip(layout.pages, symbols, strict=False)):
        for index, system in enumerate(page.systems):
            listed = found[index] if index < len(found) else []
            grouped, lines = (
                symbols_by_measure(system, listed),
                [s for s in listed if s.kind == "barlineSingle"],
            )
            for measure, own in zip(system.measures, grouped, strict=True):
                at = len(counts)
                opens = at == 0 or _is_section_break(measures[at - 1], measure)
                closes = at + 1 == len(measures) or _is_section_break(measure, measures[at + 1])
                first = min((s.x for s in own if s.odds and s.score > LIKELY), default=measure.left)
                count = BeatCount(
                    system, measure, opens, closes, measure is system.measures[-1], measure.right - first
                )
                _weigh_lines(count, lines, first)
                count.sums, triplets = _sums(own), triplets - 1
                count.single_chord = all(
                    s.x < first + MAX_CHORD_WIDTH for s in own if s.odds and s.score > LIKELY
                )
                signs = [s for s in own if s.kind == "repeat1Bar" and s.score > LIKELY]
                count.repeats_a_bar = len(signs) == 1 and not count.sums
                if count.full in count.sums:
                    count.found = count.full
                else:
                    short = _cost_if_short(count, pick_up, after_short=at > 0 and counts[-1].short)
                    context = BarContext(
                        count.full or None, short, beat_ticks(measure.metre), triplets > 0, not opens
                    )
                    question = Question(number, index, measure.left, context)
                    if question not in searches:
                        searches[question] = _search(measure, pool_evidence(own, system.signs), context)
                    _record(count, searches[question])
                    triplets = TRIPLET_MEMORY if searches[question].has_triplets else triplets
                pick_up = (pick_up and measure.movement is None) or (opens and count.short)
                counts.append(count)
    return counts


def _weigh_lines(count: BeatCount, lines: list[Symbol], first_note: float) -> None:
    right = count.measure.right
    if lines:
        closing = {line.staff: line.score for line in lines if abs(line.x - right) < SAME_LINE}
        count.closing_score = sum(closing.values()) / len(count.system.staves)
    inner = [line for line in lines if first_note < line.x < right - MIN_LINE_DISTANCE]
    if inner:
        count.inner_line = round(max(inner, key=lambda line: line.score).x, 2)


def _is_section_break(before: Measure, after: Measure) -> bool:
    """Tell whether a section ends between two measures."""
    marked = ends_section(before) or before.fine or before.jump
    new_metre = before.metre != after.metre
    return bool(marked or new_metre or after.repeat_start or after.movement is not None or after.segno)


def _sums(symbols: list[Symbol]) -> list[int]:
    """Add up each staff as it stands. Most fill the metre, and then no search is needed."""
    notes = [symbol for symbol in symbols if symbol.odds and symbol.odds.grace < LIKELY]
    sums = []
    for staff in {note.staff for note in notes}:
        own = columns([note for note in notes if note.staff == staff])
        if len(own) > 1 or (own and own[0][0].kind.startswith("notehead")):  # a lone rest may fill any bar
            sums.append(sum(min(likeliest_ticks(odds_of(note)) for note in column) for column in own))
    return sums


def _cost_if_short(count: BeatCount, pick_up: bool, after_short: bool) -> float:
    if count.opens or (count.closes and pick_up):
        return LIKELY_SHORT_COST
    return MAYBE_SHORT_COST if count.closes or count.ends_line or after_short else SHORT_BAR_COST


def _record(count: BeatCount, answer: Answer) -> None:
    count.found, count.cost, count.compound_votes = answer.found, answer.cost, answer.compound_votes
    if answer.has_bar_rest and count.short and not (count.opens or count.closes):
        count.cost += SHORT_BESIDE_REST_COST


def _search(measure: Measure, symbols: list[Symbol], context: BarContext) -> Answer:
    reader, full = BarReader(measure, symbols), context.length
    readings = reader.search_rhythm(context, MAX_COUNTING_STATES)
    if readings and full and max(reading.length for reading in readings) > MAX_OVERFILL * full:
        # A misread dot cannot explain so much: see what it holds when no metre constrains it.
        readings = reader.search_rhythm(BarContext(None, triplets=context.triplets), MAX_COUNTING_STATES)
    if not readings:
        return Answer()
    middle = sorted(readings, key=lambda reading: reading.length)[len(readings) // 2]
    events, votes = reader.groups[readings.index(middle)], 0
    for choice in middle.choices:
        if choice.option and events[choice.event].beam_place == 0 and choice.onset:
            dotted, plain = choice.onset % (3 * QUARTER // 2) == 0, choice.onset % QUARTER == 0
            votes += (dotted and not plain) * DOTTED_BEAT_VOTES - (plain and not dotted)
    cost = middle.cost - middle.length_cost
    return Answer(middle.length, cost, votes, bool(reader.bar_rests), has_triplets(readings))
