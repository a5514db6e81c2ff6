"""Arranges one part's bars for MusicXML and GUIDO: pads voices with rests, and closes every ending."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from msgspec.structs import replace

from engine.layout import Measure
from engine.music import Music, Passage
from engine.music.model import NO_TUPLET, PLAIN_GRID, QUARTER, TRIPLET, Chord, ClefChange
from engine.music.parts import ScorePart
from engine.music.pitches import opening_clef, opening_key
from engine.music.voices import VOICES_PER_STAFF

PADDING_AREA = (0.0, 0.0, 0.0, 0.0)  # the area of a rest that only pads
Voices = dict[tuple[int, int], list[Chord]]  # by staff within the part, and rank there


@dataclass
class PartBar:
    """One bar of one part. Staves count from 0 within the part."""

    measure: Measure
    length: int
    first: bool  # of a multi-bar rest; an ordinary bar is both first and last
    last: bool
    clefs: list[tuple[str, int]]
    key: int
    flag: str | None
    voices: Voices = field(default_factory=dict)
    clef_changes: list[ClefChange] = field(default_factory=list)
    opens_ending: list[int] = field(default_factory=list)
    closes_ending: list[int] = field(default_factory=list)


def part_bars(music: Music, part: ScorePart) -> Iterator[PartBar]:
    """Yield a part's bars, with each multi-bar rest spelled out."""
    endings = _endings([passage.measure for passage in music.passages])
    clefs, key = [music.cast.clefs[place] for place in part.staves], 0
    for index, passage in enumerate(music.passages):
        measure, count = passage.measure, max(1, passage.measure.bars)
        own = {s: part.staves.index(place) for s, place in enumerate(passage.places) if place in part.staves}
        clefs = list(clefs)
        for staff, local in reversed(own.items()):
            clefs[local] = opening_clef(measure, staff, len(passage.places))
            key = opening_key(measure, staff)
        opens, closes = endings.get(index, ([], []))
        for n in range(count):
            first, last = n == 0, n == count - 1
            bar = PartBar(measure, passage.bar.length // count, first, last, clefs, key, passage.bar.flag)
            bar.opens_ending, bar.closes_ending = opens * first, closes * last
            bar.voices = _voices(passage, own, len(part.staves), bar.length)
            bar.clef_changes = [
                replace(c, staff=own[c.staff]) for c in passage.bar.clef_changes if c.staff in own
            ]
            yield bar


def is_padding(chord: Chord) -> bool:
    return chord.area == PADDING_AREA


def _voices(passage: Passage, own: dict[int, int], staves: int, length: int) -> Voices:
    found: Voices = {}
    names: dict[int, tuple[int, int]] = {}
    for chord in sorted(passage.bar.chords, key=lambda chord: chord.voice):
        if chord.staff in own:
            if chord.voice not in names:
                home = own.get(chord.voice // VOICES_PER_STAFF, own[chord.staff])
                names[chord.voice] = (home, sum(staff == home for staff, _ in found))
            found.setdefault(names[chord.voice], []).append(replace(chord, staff=own[chord.staff]))
    for staff in range(staves):
        found.setdefault((staff, 0), [])
    return {name: list(_padded(chords, name[0], length)) for name, chords in sorted(found.items())}


def _padded(chords: list[Chord], staff: int, length: int) -> Iterator[Chord]:
    if not chords:
        yield Chord([], staff, PADDING_AREA, 0, length, 4.0)
        return
    now = 0
    for chord in chords:
        yield from _silence(now, chord.onset, staff)
        yield chord
        now = max(now, chord.end)
    yield from _silence(now, length, staff)


def _silence(start: int, end: int, staff: int) -> Iterator[Chord]:
    """Fill a gap with rests: those that finish a tuplet, plain ones, then those that begin a tuplet."""
    grids = (QUARTER, QUARTER // 2, QUARTER // 4, QUARTER // 8, PLAIN_GRID)
    if start % PLAIN_GRID:
        stop = min(end, next((t for g in grids if (t := -(-start // g) * g) <= end), end))
        yield from _rests(start, stop, staff)
        start = stop
    stop = (
        max(start, next((t for g in grids if (t := end // g * g) >= start), start))
        if end % PLAIN_GRID
        else end
    )
    yield from _rests(start, stop, staff)
    yield from _rests(stop, end, staff)


def _rests(start: int, end: int, staff: int) -> Iterator[Chord]:
    for count, time in (NO_TUPLET, TRIPLET, (5, 4), (7, 4)):
        if (end - start) * count % (PLAIN_GRID * time) == 0:
            value = 4.0
            while start < end:
                duration = int(value * QUARTER) * time // count
                if duration <= end - start:
                    yield Chord([], staff, PADDING_AREA, start, duration, value, ratio=(count, time))
                    start += duration
                else:
                    value /= 2
            return
    if end > start:
        yield Chord([], staff, PADDING_AREA, start, end - start, 0.0)  # no value can write it


def _endings(measures: list[Measure]) -> dict[int, tuple[list[int], list[int]]]:
    """Return the numbers of the ending that opens, and of the one that closes, at each measure."""
    marks: dict[int, tuple[list[int], list[int]]] = {}
    previous, highest = -2, 0
    for start, measure in enumerate(measures):
        if not measure.ending:
            continue
        numbers = [n for n in measure.ending if n > 0] or [highest + 1 if previous == start - 1 else 1]
        stop = start
        for index in range(start, len(measures)):
            here = measures[index]
            if index > start and (here.ending or here.repeat_start or here.movement is not None):
                stop = index - 1 if here.ending and 1 in numbers else start
                break
            if here.ending_stop or (here.repeat_end and (index == start or 1 in numbers)):
                stop = index
                break
        marks.setdefault(start, ([], []))[0].extend(numbers)
        marks.setdefault(stop, ([], []))[1].extend(numbers)
        previous, highest = stop, max(numbers)
    return marks
