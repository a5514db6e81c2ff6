"""Writes the notes of one voice as MusicXML elements."""

from collections.abc import Iterator
from math import log2
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from engine.exports.part_bars import is_padding
from engine.music.model import NO_TUPLET, PLAIN_GRID, QUARTER, Chord, Note

MAX_OCTAVE = 9  # the highest that MusicXML allows


TYPES = {
    8.0: "breve",
    4.0: "whole",
    2.0: "half",
    1.0: "quarter",
    0.5: "eighth",
    0.25: "16th",
    0.125: "32nd",
    0.0625: "64th",
    0.03125: "128th",
}
ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}


Ties = set[tuple[int, str]]  # a note's `id`, with "start" or "stop"


class Tuplet(NamedTuple):
    """So many notes of one value in the time of so many."""

    notes: int
    time: int
    value: float
    ends: list[str]  # "start" and "stop", where its bracket does so on this chord


def add(parent: Element, tag: str, text: object = None, /, **attributes: str) -> Element:
    """Add a child. An underscore in an attribute's name stands for a hyphen."""
    child = SubElement(parent, tag, {name.replace("_", "-"): value for name, value in attributes.items()})
    child.text = None if text is None else str(text)
    return child


class VoiceWriter:
    """Writes a voice that fills its bar. `unit` is the ticks in one division."""

    def __init__(self, chords: list[Chord], number: int, unit: int, length: int, undrawn: Ties) -> None:
        self.number, self.unit, self.length, self.undrawn = number, unit, length, undrawn
        self.beams = _beams([c for c in chords if c.duration]) | _beams([c for c in chords if not c.duration])
        self.tuplets = _tuplets(chords)
        self.stems = _stems([chord for chord in chords if chord.duration])

    def write(self, measure: Element, chord: Chord, visible: bool) -> None:
        if not chord.value:
            forward = add(measure, "forward")
            add(forward, "duration", chord.duration // self.unit)
            add(forward, "voice", self.number)
        elif not chord.notes:
            self._note(add(measure, "note", **({} if visible else {"print_object": "no"})), chord, None, True)
        for index, note in enumerate(chord.notes):
            self._note(add(measure, "note"), chord, note, index == 0)

    def _note(self, element: Element, chord: Chord, note: Note | None, first: bool) -> None:
        whole_bar = note is None and chord.value == 4 and chord.duration == self.length
        if not chord.duration:
            add(element, "grace")
        if not first:
            add(element, "chord")
        if note is None:
            add(element, "rest", **({"measure": "yes"} if whole_bar else {}))
        else:
            pitch = add(element, "pitch")
            add(pitch, "step", note.letter)
            if note.alter:
                add(pitch, "alter", note.alter)
            add(pitch, "octave", min(note.octave, MAX_OCTAVE))
        if chord.duration:
            add(element, "duration", chord.duration // self.unit)
        ties = (
            [kind for kind, on in (("stop", note.tie_stop), ("start", note.tie_start)) if on] if note else []
        )
        for kind in ties:
            add(element, "tie", type=kind)
        add(element, "voice", self.number)
        if not whole_bar:
            add(element, "type", TYPES[chord.value])
            for _ in range(chord.dots):
                add(element, "dot")
        if note and note.accidental is not None:
            add(element, "accidental", ACCIDENTALS[note.accidental])
        if tuplet := self.tuplets.get(id(chord)):
            change = add(element, "time-modification")
            add(change, "actual-notes", tuplet.notes)
            add(change, "normal-notes", tuplet.time)
            add(change, "normal-type", TYPES[tuplet.value])
        if note and chord.stem != "none" and chord.value < 4:
            add(element, "stem", self.stems.get(id(chord), chord.stem))
        add(element, "staff", chord.staff + 1)
        for level, beam in enumerate(self.beams.get(id(chord), []) if first else [], 1):
            add(element, "beam", beam, number=str(level))
        brackets = tuplet.ends if tuplet and first else []
        ties = [kind for kind in ties if (id(note), kind) not in self.undrawn]
        if ties or brackets:
            notations = add(element, "notations")
            for kind in ties:
                add(notations, "tied", type=kind)
            for end in brackets:
                add(notations, "tuplet", type=end)


def backward_ties(voices: list[list[Chord]]) -> Ties:
    """Find ties into a voice that is written earlier. Verovio cannot draw them, so they only sound."""
    found: Ties = set()
    stops: dict[tuple[int, int, int], Note] = {}
    for chords in voices:
        for chord in chords:
            for note in chord.notes:
                if note.tie_start and (stop := stops.get((chord.staff, chord.end, note.degree))):
                    found |= {(id(note), "start"), (id(stop), "stop")}
        stops |= {(c.staff, c.onset, note.degree): note for c in chords for note in c.notes if note.tie_stop}
    return found


def _beamed_groups(chords: list[Chord]) -> Iterator[list[Chord]]:
    group: list[Chord] = []
    for chord in chords:
        if not chord.notes and not is_padding(chord) and chord.value < 1:
            continue  # a beam may pass over a rest
        if chord.beam in ("none", "begin") or (
            group and not chord.duration and chord.onset != group[-1].onset
        ):
            yield group
            group = []
        if chord.beam != "none":
            group.append(chord)
        if chord.beam == "end":
            yield group
            group = []
    yield group


def _beams(chords: list[Chord]) -> dict[int, list[str]]:
    """Return each chord's beams, by its `id`. Whatever was read, every beam begins and ends."""
    beams: dict[int, list[str]] = {}
    for group in _beamed_groups(chords):
        if len(group) < 2:
            continue
        counts = [0, *(round(-log2(chord.value)) for chord in group), 0]
        for index, chord in enumerate(group):
            before, own, after = counts[index : index + 3]
            hook = "backward hook" if index else "forward hook"
            names = {(True, True): "continue", (False, True): "begin", (True, False): "end"}
            beams[id(chord)] = [names.get((before > level, after > level), hook) for level in range(own)]
    return beams


def _stems(chords: list[Chord]) -> dict[int, str]:
    """Point a beam's stems one way on each staff: an engraver may have no room for a kneed beam."""
    stems = {}
    for group in _beamed_groups(chords):
        for chord in group:
            ways = [other.stem for other in group if other.staff == chord.staff]
            stems[id(chord)] = max(("up", "down"), key=ways.count)
    return stems


def _tuplets(chords: list[Chord]) -> dict[int, Tuplet]:
    """Return the tuplet of each chord that is in one, by its `id`."""
    found: dict[int, Tuplet] = {}
    timed = [chord for chord in chords if chord.duration]
    group: list[Chord] = []
    for chord, after in zip(timed, [*timed[1:], None], strict=True):
        if chord.ratio == NO_TUPLET:
            continue
        group.append(chord)
        span = chord.end - group[0].onset
        if (len(group) == 1 or span % (PLAIN_GRID * chord.ratio[1])) and after and after.ratio == chord.ratio:
            continue
        # Readers want a tuplet to count plain notes: three dotted eighths are written as nine sixteenths.
        units = max(1, span // (PLAIN_GRID * chord.ratio[1]))
        unit = min(units & -units, 4 * QUARTER // PLAIN_GRID)
        count, time = (units // unit * part for part in chord.ratio)
        for each in group:
            ends = [end for end, at in (("start", group[0]), ("stop", chord)) if each is at]
            found[id(each)] = Tuplet(count, time, unit * PLAIN_GRID / QUARTER, ends)
        group = []
    return found
