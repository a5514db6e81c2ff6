"""Writes GUIDO Music Notation: one sequence for each voice, in written order."""

from collections.abc import Iterator
from fractions import Fraction

from engine.exports.part_bars import PADDING_AREA, PartBar, is_padding, part_bars
from engine.music import Music
from engine.music.model import QUARTER, Chord, Note
from engine.music.note_values import ticks
from engine.music.parts import ScorePart

MAX_BEAT_UNIT = 64  # a metronome mark's beat is a whole number of notes no shorter than a 64th
OCTAVE_OFFSET = 3  # GUIDO's octave 1 starts at middle C


CLEFS = {"percussion": "perc", "TAB": "TAB"}
BAR_LINES = {"double": r"\doubleBar", "final": r"\endBar"}
JUMPS = {
    "dc": r"\daCapo",
    "dc_al_fine": r"\daCapoAlFine",
    "dc_al_coda": r'\daCapo<"D.C. al Coda">',
    "ds": r"\dalSegno",
    "ds_al_fine": r"\dalSegnoAlFine",
    "ds_al_coda": r'\dalSegno<"D.S. al Coda">',
}


def to_guido(music: Music) -> bytes:
    sequences: list[str] = []
    for part in music.cast.parts:
        bars = list(part_bars(music, part))
        for voice in sorted({voice for bar in bars for voice in bar.voices}):
            opening = [rf"\staff<{part.staves[voice[0]] + 1}>"]
            if not sequences:
                credits = (("title", music.layout.title), ("composer", music.layout.composer))
                opening += [rf"\{tag}<{_quoted(text)}>" for tag, text in credits if text]
            if voice == (0, 0):
                opening.append(rf"\instr<{_quoted(part.name)}>")
            lines = [" ".join(opening), *_lines(bars, part, voice, top=not sequences)]
            sequences.append("[ " + "\n  ".join(lines) + "\n]")
    return ("{\n" + ",\n".join(sequences) + "\n}\n").encode()


def _lines(bars: list[PartBar], part: ScorePart, voice: tuple[int, int], top: bool) -> Iterator[str]:
    """Yield a line of text for each bar. A staff's first voice carries its signs."""
    home, leads = voice[0], voice[1] == 0
    in_force: dict[str, str] = {}
    staff, tied = home, False
    for bar in bars:
        words = []
        if leads:
            signs = {"clef": _clef(*bar.clefs[home]), "key": rf"\key<{bar.key}>"}
            if metre := bar.measure.metre:
                signs["metre"] = rf'\meter<"{metre[0]}/{metre[1]}", autoBarlines="off">'
            words += [text for name, text in signs.items() if in_force.get(name) != text]
            in_force |= signs
            words += _opening(bar, top)
        changes = [change for change in bar.clef_changes if leads and change.staff == home]
        for chord in bar.voices.get(voice) or [Chord([], home, PADDING_AREA, 0, bar.length, 4.0)]:
            if chord.staff != staff:
                staff = chord.staff
                words.append(rf"\staff<{part.staves[staff] + 1}>")
            while changes and changes[0].onset <= chord.onset and staff == home:
                change = changes.pop(0)
                in_force["clef"] = _clef(change.clef, change.octave)
                words.append(in_force["clef"])
            if not chord.duration:
                words.append(rf"\grace({_chord(chord, ticks(chord.value, chord.dots))})")
                continue
            ties = any(note.tie_start for note in chord.notes)
            words += [r"\tieBegin"] * (ties and not tied)
            silent = is_padding(chord) and not (leads and chord.duration == bar.length)
            words.append(f"empty{_length(chord.duration)}" if silent else _chord(chord, chord.duration))
            words += [r"\tieEnd"] * (tied and not ties)
            tied = ties
        if staff != home:
            staff = home
            words.append(rf"\staff<{part.staves[home] + 1}>")
        words += [r"\tieEnd"] * (tied and bar is bars[-1])
        yield " ".join([*words, *(_closing(bar, top) if leads else [])])


def _opening(bar: PartBar, top: bool) -> Iterator[str]:
    measure = bar.measure
    if not bar.first:
        return
    if measure.repeat_start:
        yield r"\repeatBegin"
    if not top:
        return
    if bar.opens_ending:
        yield rf'\voltaBegin<"{", ".join(map(str, bar.opens_ending))}.">'
    if measure.tempo and not measure.tempo.guessed:
        beat = Fraction(measure.tempo.beat / 4).limit_denominator(MAX_BEAT_UNIT)
        rate = round(measure.tempo.per_minute)
        unit = f"{beat.numerator}/{beat.denominator}"
        yield rf'\tempo<"[{unit}] = {rate}", "{unit}={rate}">'
    yield from (tag for tag, on in ((r"\segno", measure.segno), (r"\coda", measure.coda)) if on)


def _closing(bar: PartBar, top: bool) -> Iterator[str]:
    measure = bar.measure
    if not bar.last:
        yield r"\bar"
        return
    if top:
        marks = ((r"\daCoda", measure.to_coda), (r"\fine", measure.fine), (r"\voltaEnd", bar.closes_ending))
        yield from (tag for tag, on in marks if on)
        if measure.jump:
            yield JUMPS[measure.jump]
    yield r"\repeatEnd" if measure.repeat_end else BAR_LINES.get(measure.bar_line, r"\bar")


def _chord(chord: Chord, duration: int) -> str:
    notes = [_note(note) + _length(duration) for note in chord.notes] or ["_" + _length(duration)]
    return notes[0] if len(notes) == 1 else "{" + ", ".join(notes) + "}"


def _note(note: Note) -> str:
    return f"{note.letter.lower()}{'#' * note.alter}{'&' * -note.alter}{note.octave - OCTAVE_OFFSET}"


def _length(duration: int) -> str:
    whole = Fraction(duration, 4 * QUARTER)
    return f"*{whole.numerator}/{whole.denominator}"


def _clef(name: str, octave: int) -> str:
    shift = {-2: "-15", -1: "-8", 1: "+8", 2: "+15"}.get(octave, "")
    return rf'\clef<"{CLEFS.get(name, name.lower())}{shift}">'


def _quoted(text: str) -> str:
    return '"' + " ".join(text.replace("\\", "/").replace('"', "'").split()) + '"'
