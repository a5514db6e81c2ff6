"""Puts a bar's chords into voices that notation can write, whatever was misread."""

from collections.abc import Iterator
from itertools import groupby

from engine.music.model import NO_TUPLET, PLAIN_GRID, QUARTER, TRIPLET, BarNotes, Chord

VOICES_PER_STAFF = 100  # a voice's number is its first staff times this, plus its rank there
MAX_OVERFILL = 1.3  # times a bar's length; one that holds more is lengthened instead
REALIGNMENT_GRID = QUARTER // 8  # ticks, to which a chord after a broken tuplet is moved back


def fit_to_bar(bar: BarNotes, found: int) -> None:
    """Keep an overfull bar's error inside it: move what overruns back, to end at the bar line."""
    if found <= bar.length:
        return
    if found > MAX_OVERFILL * bar.length or any(chord.duration > bar.length for chord in bar.chords):
        bar.length = found  # a cadenza or a missed bar line: piling its notes up would help nobody
        return
    ends: dict[int, int] = {}
    for chord in bar.chords:
        ends[chord.voice] = max(ends.get(chord.voice, 0), chord.end)
    for chord in bar.chords:
        if chord.end > bar.length or (chord.onset == bar.length and ends[chord.voice] > bar.length):
            chord.onset = max(0, chord.onset - ends[chord.voice] + bar.length)
            chord.voice += len(bar.chords)


def number_voices(chords: list[Chord]) -> None:
    """Give each staff as few voices as it needs, the upper one first."""
    by_voice = groupby(sorted(chords, key=lambda chord: chord.voice), key=lambda chord: chord.voice)
    runs = [run for _, voice in by_voice for run in _writable_runs(list(voice))]

    def rank(run: list[Chord]) -> tuple[bool, float]:
        whole = sum(chord.duration for chord in run) == max(chord.end for chord in chords)
        return not whole, sum(chord.area[1] for chord in run) / len(run)

    taken: dict[int, list[tuple[int, int]]] = {}
    for run in sorted(runs, key=rank):
        # Rests will fill out a broken tuplet at either end.
        start = min(chord.onset for chord in run) // PLAIN_GRID * PLAIN_GRID
        end = -(-max(chord.end for chord in run) // PLAIN_GRID) * PLAIN_GRID
        staves = [chord.staff for chord in run]
        voice = VOICES_PER_STAFF * max(staves, key=staves.count)
        while any(start < until and since < end for since, until in taken.get(voice, [])):
            voice += 1
        taken.setdefault(voice, []).append((start, end))
        for chord in run:
            chord.voice = voice


def _writable_runs(voice: list[Chord]) -> Iterator[list[Chord]]:
    """Split a voice where a tuplet breaks off. What follows is moved back to a time outside tuplets."""
    run: list[Chord] = []
    shift = 0
    for chord, after in zip(voice, [*voice[1:], None], strict=True):
        chord.onset -= shift
        alone = chord.onset % PLAIN_GRID == 0 and not (after and after.ratio == chord.ratio)
        if alone and (chord.ratio, chord.dots) == (TRIPLET, 1):
            chord.ratio, chord.dots = NO_TUPLET, 0  # the same length
        misplaced = chord.duration > 0 and chord.onset * chord.ratio[0] % (PLAIN_GRID * chord.ratio[1]) > 0
        if misplaced and chord.onset % PLAIN_GRID:
            excess = chord.onset % (REALIGNMENT_GRID)
            chord.onset, shift = chord.onset - excess, shift + excess
            for grace in (c for c in run if not c.duration and c.onset > chord.onset):
                grace.onset = chord.onset
            if run:
                yield run
            run = []
        run.append(chord)
    yield run
