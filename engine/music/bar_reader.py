"""Read one measure: search its staves together, then turn the choices into chords and voices."""

from bisect import bisect_right
from collections.abc import Sequence

from engine.layout import Measure, Metre, System
from engine.music.chords import ACROSS_STEM, gather
from engine.music.events import CERTAIN, Event, odds_of
from engine.music.model import EVEN, QUARTER, Bar, Chord, Note
from engine.music.rhythm_costs import Frame
from engine.music.rhythm_search import WIDTH, Choice, Reading, search
from engine.music.voices import contain, number_voices
from engine.symbols import BEAMS, Symbol

TOGETHER = 4  # staves in one search; more would multiply its states for little gain
UNEASY = 9.0  # a reading that costs more is flagged
MEMORY = 8  # bars after a run of triplets in which more are expected
UNPITCHED = ("TAB",)


def metre_ticks(metre: Metre) -> int:
    return QUARTER * 4 * metre[0] // metre[1]


def beat_ticks(metre: Metre | None) -> int:
    if metre is None:
        return QUARTER
    return QUARTER * 4 // metre[1] * (3 if metre[0] % 3 == 0 and metre[1] >= 8 else 1)


def by_measure(system: System, symbols: Sequence[Symbol]) -> list[list[Symbol]]:
    """Deal a system's symbols out to its measures. Nothing in the header is a note."""
    edges = [measure.right for measure in system.measures]
    dealt: list[list[Symbol]] = [[] for _ in edges]
    start = system.header.end - 0.5 if system.header else 0.0
    for symbol in symbols:
        index = bisect_right(edges, symbol.area[0] - 1 if symbol.kind == "tie" else symbol.x)
        wanted = symbol.x > start or symbol.score >= CERTAIN
        if index < len(edges) and wanted and symbol.staff < len(system.staves):
            clefs = system.measures[index].clefs
            if symbol.staff >= len(clefs) or clefs[symbol.staff] not in UNPITCHED:
                dealt[index].append(symbol)
    return dealt


class Puzzle:
    """A measure's events, ready to be searched under different expectations."""

    def __init__(self, measure: Measure, symbols: list[Symbol]) -> None:
        events = gather(symbols) if measure.bars == 1 else []
        self.bar_rests = _bar_rests(events, measure)
        resting = {rest.staff for rest in self.bar_rests}
        events = [event for event in events if event.staff not in resting]
        _move_centred(events, measure)
        bottom = max((event.staff for event in events), default=0)
        groups: dict[int, list[Event]] = {}
        for event in events:
            groups.setdefault((bottom - event.staff) // TOGETHER, []).append(event)
        self.groups = [sorted(group, key=lambda event: event.x) for group in groups.values()]

    def solve(self, frame: Frame, width: int = WIDTH) -> list[Reading]:
        return [search(events, frame, width) for events in self.groups]

    def bar(self, readings: list[Reading], length: int | None) -> Bar:
        """Return the bar, with pitches still to be named."""
        found = max((reading.length for reading in readings), default=0)
        bar = Bar(length or found or 4 * QUARTER)
        for events, reading in zip(self.groups, readings, strict=True):
            bar.chords += _chords(events, reading.choices, first_voice=len(bar.chords))
        bar.flag = _flag(readings, bar)
        contain(bar, found)
        for rest in self.bar_rests:
            bar.chords.append(Chord([], rest.staff, rest.area, 0, bar.length, 4.0, voice=-1 - rest.staff))
        bar.chords.sort(key=lambda chord: (chord.onset, chord.duration > 0, chord.x))
        number_voices(bar.chords)
        bar.chords.sort(key=lambda chord: chord.onset)
        return bar


def has_triplets(readings: list[Reading]) -> bool:
    """Tell whether a bar has enough of them that the next may leave their numbers out."""
    return sum(choice.ratio != EVEN for reading in readings for choice in reading.choices) > 3


def _bar_rests(events: list[Event], measure: Measure) -> list[Event]:
    """A whole rest fills a bar of any length, and stands in its middle."""
    found = []
    for event in events:
        if not event.rest or event.options[0].value < 2 or event.timed > 0:
            continue
        alone = not any(o.staff == event.staff and o.timed == 0 and o is not event for o in events)
        centred = event.x - measure.left > 0.3 * (measure.right - measure.left)
        aligned = any(o.staff != event.staff and abs(o.x - event.x) < 0.7 for o in events[:2])
        if alone and (event.options[0].value >= 4 or (centred and not aligned)):
            found.append(event)
        elif event.options[0].value == 4 and event.heads[0].score < CERTAIN:
            event.absent = min(event.absent, 1.5)  # it may be another voice's
    return found


def _move_centred(events: list[Event], measure: Measure) -> None:
    """Old editions centre a note that fills the bar."""
    first = next((event.x for event in events if event.timed == 0), 0.0)
    for event in events:
        if measure.metre and not event.rest and event.options[0].ticks == metre_ticks(measure.metre):
            central = event.x - first < 0.6 * (measure.right - first)
            if central and event.x > first and (event.stem == "none" or event.options[0].dots):
                event.x = event.nudged_from = first


def _chords(events: list[Event], choices: list[Choice], first_voice: int) -> list[Chord]:
    chords: dict[int, Chord] = {}
    graces: list[tuple[Event, Chord]] = []
    for choice in choices:
        event = events[choice.event]
        option = choice.option or event.options[0]
        notes = [] if event.rest else [Note(head.staff, head.step, head.area) for head in event.heads]
        duration = option.ticks * choice.ratio[1] // choice.ratio[0] if choice.option else 0
        chord = Chord(notes, event.staff, event.area, choice.onset, duration, option.value, option.dots)
        chord.ratio, chord.stem = choice.ratio, event.stem
        if notes and option.value < 1:
            chord.beam = BEAMS[event.beam.index(max(event.beam))]
        if choice.option:
            own = first_voice + len(chords)
            chord.voice = own if choice.after is None else chords[choice.after].voice
            chords[choice.event] = chord
        elif notes and odds_of(event.heads[0]).grace > 0.3:
            graces.append((event, chord))
    kept = list(chords.values())
    _adopt([e for index, e in enumerate(events) if index not in {c.event for c in choices}], kept)
    for event, grace in graces:
        mates = [chord for chord in chords.values() if chord.staff == grace.staff]
        ahead = [chord for chord in mates if chord.x > grace.x and chord.notes]
        if ahead:
            reach = ahead[0].x + 0.6
            main = min(
                (c for c in ahead if c.x < reach), key=lambda c: abs(c.notes[-1].step - event.heads[0].step)
            )
            grace.onset, grace.voice = main.onset, main.voice
        elif mates:
            grace.onset, grace.voice = mates[-1].end, mates[-1].voice
        else:
            continue  # cue notes over a rest
        kept.append(grace)
    return kept


def _adopt(strays: list[Event], chords: list[Chord]) -> None:
    """A plain notehead that fits no voice of its own belongs to the chord that it touches."""
    for head in (head for stray in strays if not stray.rest for head in stray.heads if head.score > 0.9):
        for chord in chords:
            steps = [note.step for note in chord.notes if abs(note.area[0] - head.area[0]) < ACROSS_STEM]
            if chord.staff == head.staff and steps and min(abs(step - head.step) for step in steps) == 1:
                notes = [*chord.notes, Note(head.staff, head.step, head.area)]
                chord.notes = sorted({note.step: note for note in notes}.values(), key=lambda n: n.step)
                break


def _flag(readings: list[Reading], bar: Bar) -> str | None:
    lengths = {reading.length for reading in readings} - {0}
    if any(length > bar.length for length in lengths):
        return "too many beats"
    if any(length < bar.length for length in lengths):
        return "too few beats"
    if any(choice.gap for reading in readings for choice in reading.choices):
        return "a note or rest is missing"
    for staff in {chord.staff for chord in bar.chords}:
        # Voices that cross over leave a staff empty, and that is no fault.
        voices = {chord.voice for chord in bar.chords if chord.staff == staff and chord.duration}
        covered = 0
        for chord in sorted((c for c in bar.chords if c.voice in voices), key=lambda c: c.onset):
            covered = max(covered, chord.end) if chord.onset <= covered else covered
        if voices and covered < bar.length:
            return "a staff has too few beats"
    return "hard to read" if any(reading.cost > UNEASY for reading in readings) else None
