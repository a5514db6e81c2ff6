"""Times a piece as the player has set it, by the rules of the clock in static/reader/time/timetable.js."""

from collections.abc import Iterable, Iterator

from msgspec.structs import replace

from engine.layout import Layout, Metre, Tempo
from engine.numbering import full_length
from stand.library.places import measures_at
from stand.reading.practice import Practice
from stand.timeline import Moment, beat_of


def paced(layout: Layout, moments: Iterable[Moment], practice: Practice) -> Iterator[Moment]:
    """Apply the player's metre, tempos and learned timing. What the player has set counts as stated."""
    openings = measures_at(layout, [place for place, _ in practice.tempos])
    tempos = {measure: tempo for measure, (_, tempo) in zip(openings, practice.tempos, strict=True)}
    learned = _learned(layout, practice)
    start, opening, own = 0.0, None, practice.tempo
    for written in moments:
        moment = _in_metre(written, practice.metre) if practice.metre else written
        if opening is None:
            opening = moment
        elif moment.wait:
            opening, own = moment, tempos.get(moment.measure)
        if own:
            moment = _at_tempo(moment, opening, own)
        taken = learned.get((moment.measure, moment.time)) or learned.get((moment.measure, None))
        seconds = taken or (moment.length + moment.hold) * 60 / _quarters_a_minute(moment)
        yield replace(moment, start=start, seconds=seconds, stated=bool(moment.stated or own or taken))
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
    length, beat = moment.length * full_length(metre) / full_length(moment.metre), beat_of(metre)
    return replace(
        moment, metre=metre, beat=beat, per_minute=_quarters_a_minute(moment) / beat, length=length
    )


def _at_tempo(moment: Moment, opening: Moment, own: Tempo) -> Moment:
    if moment.stated and not opening.stated:  # a guess is no ground for changing a printed number
        return moment
    beat = own.beat if moment.beat == opening.beat else moment.beat
    quarters = _quarters_a_minute(moment) * _quarters_a_minute(own) / _quarters_a_minute(opening)
    return replace(moment, beat=beat, per_minute=quarters / beat)


def _quarters_a_minute(pace: Moment | Tempo) -> float:
    return pace.per_minute * pace.beat
