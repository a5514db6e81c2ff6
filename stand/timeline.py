"""When each measure is played: lengths, beats, tempo changes, holds and waits."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from msgspec import Struct

from engine.layout import Layout, Measure, Metre, Tempo
from engine.numbering import TOLERANCE, full_length, shortfall
from engine.unfold import Step, unfold
from stand.tempo import at_own_tempo, counted_in, quarters_a_minute

COMMON_TIME = (4, 4)
USUAL_PER_MINUTE = {0.25: 160.0, 0.5: 132.0, 1.0: 100.0}  # by beat, where no tempo is stated
BROAD_PER_MINUTE = 72.0  # for the other beats: dotted ones, halves
FERMATA_BEATS = 2


class Moment(Struct):
    """One step of the order of play, in time. Lengths are in quarter notes."""

    measure: int
    time: int  # this and the next two are the step's
    label: str
    movement: int
    start: float  # seconds from the beginning, waits left out
    seconds: float  # with the hold
    length: float  # without the hold
    hold: float  # extra time at its end
    metre: Metre
    beat: float  # what the metronome counts; 1.5 is a dotted quarter
    per_minute: float  # of that beat
    offset: float  # how far into its bar it starts: 3 for a quarter-note pick-up in 4/4
    wait: bool  # a new movement: the clock stops before it
    stated: bool  # False while the tempo is only a guess


def beat_of(metre: Metre) -> float:
    """Return the beat in quarter notes: dotted in compound time, else the metre's own unit."""
    count, unit = metre
    return (3 if count > 3 and count % 3 == 0 else 1) * 4 / unit


def timeline(
    layout: Layout,
    steps: Sequence[Step] | None = None,
    *,
    tempo: Tempo | None = None,
    metre: Metre = COMMON_TIME,
    speed: float = 1.0,
) -> list[Moment]:
    """Return one moment for each step; by default the steps are `unfold(layout)`.

    `tempo` is the player's own, for the first step. The other tempos of that movement keep their proportion
    to it; other movements keep theirs. `metre` serves where none was read.
    """
    if speed <= 0 or (tempo and (tempo.per_minute <= 0 or tempo.beat <= 0)):
        raise ValueError("A tempo and a speed must be above zero.")
    measures = list(layout.measures())
    steps = unfold(layout) if steps is None else steps
    tempos = list(_written_tempos(measures, metre))
    if tempo and steps:
        _apply_own_tempo(tempos, steps, tempo)
    upbeats = _upbeats(measures)
    moments: list[Moment] = []
    start = 0.0
    for step in steps:
        measure = measures[step.measure]
        in_force = tempos[step.measure]
        own = measure.metre or metre
        length = measure.length or full_length(own) * measure.bars
        hold = _hold(measure, own)
        per_minute = in_force.per_minute * speed
        seconds = (length + hold) / in_force.beat * 60 / per_minute
        moments.append(
            Moment(
                measure=step.measure,
                time=step.time,
                label=step.label,
                movement=step.movement,
                start=start,
                seconds=seconds,
                length=length,
                hold=hold,
                metre=own,
                beat=in_force.beat,
                per_minute=per_minute,
                offset=shortfall(measure) if step.measure in upbeats else 0.0,
                wait=bool(moments) and moments[-1].movement != step.movement,
                stated=not in_force.guessed,
            )
        )
        start += seconds
    return moments


def duration(moments: Sequence[Moment]) -> float:
    """Return the playing time in seconds, without the waits between movements."""
    return sum(moment.seconds for moment in moments)


def _written_tempos(measures: list[Measure], usual: Metre) -> Iterator[Tempo]:
    """Yield the tempo in force at each measure as written, so that a jump back finds its old tempo."""
    tempo, before = Tempo(1.0), usual
    for index, measure in enumerate(measures):
        metre = measure.metre or usual
        beat = beat_of(metre)
        if measure.tempo and quarters_a_minute(measure.tempo) > 0:
            tempo = measure.tempo
        elif index == 0 or measure.movement is not None:
            plain = Tempo(USUAL_PER_MINUTE.get(beat, BROAD_PER_MINUTE), beat, guessed=True)
            tempo = _after_pick_up(measures, index) or plain
        elif metre != before:
            tempo = counted_in(tempo, beat)  # note values keep their length
        before = metre
        yield tempo


def _apply_own_tempo(tempos: list[Tempo], steps: Sequence[Step], own: Tempo) -> None:
    opening = tempos[steps[0].measure]
    for index in {step.measure for step in steps if step.movement == steps[0].movement}:
        written = tempos[index]
        if written is opening:
            tempos[index] = Tempo(own.per_minute, own.beat)
        else:  # `timeline` counts a later tempo in its printed beat
            tempos[index] = counted_in(at_own_tempo(written, opening, own), written.beat)


def _after_pick_up(measures: list[Measure], index: int) -> Tempo | None:
    """An opening mark is often printed over the first whole bar."""
    following = measures[index + 1 : index + 2]
    if following and following[0].movement is None and shortfall(measures[index]):
        return following[0].tempo
    return None


def _hold(measure: Measure, metre: Metre) -> float:
    if measure.hold is not None:
        return measure.hold
    return min(FERMATA_BEATS * beat_of(metre), full_length(metre)) if measure.fermata else 0.0


def _upbeats(measures: list[Measure]) -> set[int]:
    """Return the measures that, if short, lack their beginning: pick-ups and the second halves of bars."""
    found = {index for index, measure in enumerate(measures) if measure.number is None}
    for index, (before, measure) in enumerate(pairwise(measures), 1):
        if measure.number == before.number and shortfall(before) > TOLERANCE:
            found.add(index)
    return found
