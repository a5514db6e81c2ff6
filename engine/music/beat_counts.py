"""Count the beats of each measure, with as little searching as will do."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from engine.layout import Layout, Measure
from engine.music.bar_reader import MEMORY, Puzzle, beat_ticks, by_measure, has_triplets, metre_ticks
from engine.music.events import columns, odds_of
from engine.music.evidence import pool_evidence
from engine.music.model import PLAIN, QUARTER
from engine.music.note_values import likeliest
from engine.music.rhythm_costs import SHORT, Frame
from engine.music.rhythm_search import Reading
from engine.symbols import Symbol

WIDTH = 24  # a length is found with far fewer states than every note needs
LIKELY_SHORT = 1.0  # the cost of a short bar where pick-ups and split bars occur
MAYBE_SHORT = 4.0


@dataclass(slots=True)
class Tally:
    """All that is kept of a measure's notes."""

    measure: Measure
    opens: bool  # a movement or section, where a pick-up may stand
    closes: bool
    ends_line: bool
    width: float  # from its first note
    sums: list[int] = field(default_factory=list)  # what each staff adds up to as it stands
    lone: bool = False  # it holds one chord, whose length hangs on a dot
    found: int = 0
    cost: float = 0.0  # apart from that of its length
    in_threes: int = 0  # votes for a dotted beat over a plain one

    @property
    def full(self) -> int:
        return metre_ticks(self.measure.metre) if self.measure.metre else 0

    @property
    def short(self) -> bool:
        return 0 < self.found < self.full and self.found % PLAIN == 0


def count_beats(layout: Layout, symbols: Iterable[list[list[Symbol]]]) -> list[Tally]:
    tallies: list[Tally] = []
    measures = list(layout.measures())
    triplets, pick_up = 0, False
    for page, found in zip(layout.pages, symbols, strict=False):
        for index, system in enumerate(page.systems):
            dealt = by_measure(system, found[index] if index < len(found) else [])
            for measure, own in zip(system.measures, dealt, strict=True):
                at = len(tallies)
                opens = at == 0 or _divides(measures[at - 1], measure)
                closes = at + 1 == len(measures) or _divides(measure, measures[at + 1])
                first = min((s.x for s in own if s.odds and s.score > 0.5), default=measure.left)
                tally = Tally(measure, opens, closes, measure is system.measures[-1], measure.right - first)
                tally.sums, triplets = _sums(own), triplets - 1
                tally.lone = all(s.x < first + 2 for s in own if s.odds and s.score > 0.5)
                if tally.full in tally.sums:
                    tally.found = tally.full
                else:
                    short = _cost_if_short(tally, pick_up, after_short=at > 0 and tallies[-1].short)
                    frame = Frame(
                        tally.full or None, short, beat_ticks(measure.metre), triplets > 0, not opens
                    )
                    if has_triplets(_search(tally, pool_evidence(own, system.signs), frame)):
                        triplets = MEMORY
                pick_up = (pick_up and measure.movement is None) or (opens and tally.short)
                tallies.append(tally)
    return tallies


def _divides(before: Measure, after: Measure) -> bool:
    marked = before.repeat_end or before.fine or before.jump or before.bar_line in ("double", "final")
    new_metre = before.metre != after.metre
    return bool(marked or new_metre or after.repeat_start or after.movement is not None or after.segno)


def _sums(symbols: list[Symbol]) -> list[int]:
    """Add up each staff as it stands. Most fill the metre, and then no search is needed."""
    notes = [symbol for symbol in symbols if symbol.odds and symbol.odds.grace < 0.5]
    sums = []
    for staff in {note.staff for note in notes}:
        own = columns([note for note in notes if note.staff == staff])
        if len(own) > 1 or (own and own[0][0].kind.startswith("notehead")):  # a lone rest may fill any bar
            sums.append(sum(min(likeliest(odds_of(note)) for note in column) for column in own))
    return sums


def _cost_if_short(tally: Tally, pick_up: bool, after_short: bool) -> float:
    if tally.opens or (tally.closes and pick_up):
        return LIKELY_SHORT
    return MAYBE_SHORT if tally.closes or tally.ends_line or after_short else SHORT


def _search(tally: Tally, symbols: list[Symbol], frame: Frame) -> list[Reading]:
    puzzle = Puzzle(tally.measure, symbols)
    readings = puzzle.solve(frame, WIDTH)
    if readings and tally.full and max(reading.length for reading in readings) > 1.2 * tally.full:
        # So much too long is no slip of a dot: see what it holds when no metre presses on it.
        readings = puzzle.solve(Frame(None, triplets=frame.triplets), WIDTH)
    if not readings:
        return readings
    middle = sorted(readings, key=lambda reading: reading.length)[len(readings) // 2]
    tally.found, tally.cost = middle.length, middle.cost - middle.misfit
    if puzzle.bar_rests and tally.short and not (tally.opens or tally.closes):
        tally.cost += 2.0
    events = puzzle.groups[readings.index(middle)]
    for choice in middle.choices:
        if choice.option and events[choice.event].beam_place == 0 and choice.onset:
            dotted, plain = choice.onset % (3 * QUARTER // 2) == 0, choice.onset % QUARTER == 0
            tally.in_threes += (dotted and not plain) * 2 - (plain and not dotted)
    return readings
