"""Retimes a piece by the metre, tempos and learned timing that the player has set.

static/reader/time/practice-timetable.js does the same for the clock; tests/shared_rules/ tests both.
"""

from collections.abc import Iterable, Iterator

from msgspec.structs import replace

from engine.layout import Layout, Metre, Tempo
from engine.numbering import full_length
from stand.library.places import measures_at
from stand.library.practice import Practice
from stand.tempo import at_own_tempo, counted_in, quarters_a_minute
from stand.timeline import Moment, beat_of


def apply_practice(layout: Layout, moments: Iterable[Moment], practice: Practice) -> Iterator[Moment]:
    """What the player has set counts as stated."""
    openings = measures_at(layout, [place for place, _ in practice.tempos])
    tempos = {measure: tempo for measure, (_, tempo) in zip(openings, practice.tempos, strict=True)}
    learned = _learned(layout, practice)
    start, opening, own = 0.0, None, practice.tempo
    for written in moments:
        moment = _in_metre(written, practice.metre) if practice.metre else written
        tempo = _tempo_of(moment)
        if opening is None:
            opening = tempo
        elif moment.wait:
            opening, own = tempo, tempos.get(moment.measure)
        if own:
            tempo = at_own_tempo(tempo, opening, own)
        taken = learned.get((moment.measure, moment.time)) or learned.get((moment.measure, None))
        seconds = taken or (moment.length + moment.hold) * 60 / quarters_a_minute(tempo)
        stated = bool(moment.stated or own or taken)
        yield replace(
            moment, start=start, seconds=seconds, beat=tempo.beat, per_minute=tempo.per_minute, stated=stated
        )
        start += seconds


def _learned(layout: Layout, practice: Practice) -> dict[tuple[int | None, int | None], float]:
    """Return seconds by measure and time through. A time that was never played takes another's."""
    timing = practice.timing if practice.follow_timing else []
    measures = measures_at(layout, [place for place, _, _ in timing])
    return {
        (measure, through): seconds
        for measure, (_, time, seconds) in zip(measures, timing, strict=True)
        for through in (time, None)
    }


def _in_metre(moment: Moment, metre: Metre) -> Moment:
    length = moment.length * full_length(metre) / full_length(moment.metre)
    tempo = counted_in(_tempo_of(moment), beat_of(metre))
    return replace(moment, metre=metre, beat=tempo.beat, per_minute=tempo.per_minute, length=length)


def _tempo_of(moment: Moment) -> Tempo:
    return Tempo(moment.per_minute, moment.beat, guessed=not moment.stated)
