"""Reads MusicXML, layout.json and a volume's labels into the one kind of bar that the judge compares."""

import xml.etree.ElementTree as ET
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

from benchmarks.judge.documents import Json

SEMITONES = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
MAX_DENOMINATOR = 96  # of a time in quarter notes

TimedPitch = tuple[int, Fraction, Fraction]  # MIDI pitch, duration, onset; times in quarter notes


@dataclass
class JudgedBar:
    """One written bar across all staves; clefs and keys are those in force at its start."""

    clefs: list[str] = field(default_factory=list)
    keys: list[int] = field(default_factory=list)
    metre: tuple[int, int] | None = None
    length: Fraction = Fraction(0)
    marks: set[str] = field(default_factory=set)  # repeat_start, repeat_end, ending
    notes: Counter[TimedPitch] = field(default_factory=Counter)


@dataclass
class _InForce:
    """What stays in force from bar to bar within one part."""

    divisions: Fraction = Fraction(1)
    clefs: dict[int, str] = field(default_factory=dict)
    key: int = 0
    metre: tuple[int, int] | None = None


def layout_bars(layout: Json) -> list[JudgedBar]:
    """Return the written bars of a layout.json, without notes, and with each multi-bar rest spelled out."""
    bars = []
    for measure in (m for page in layout["pages"] for system in page["systems"] for m in system["measures"]):
        count = measure.get("bars", 1)
        length = _simple_fraction(measure.get("length") or 0) / count
        beats, unit = measure.get("metre") or (0, 0)
        run = [
            JudgedBar(measure.get("clefs", []), measure.get("keys", []), (beats, unit), length)
            for _ in range(count)
        ]
        for mark, bar in (("repeat_start", run[0]), ("ending", run[0]), ("repeat_end", run[-1])):
            if measure.get(mark):
                bar.marks.add(mark)
        bars += run
    return bars


def volume_bars(truth: Json) -> list[list[JudgedBar]]:
    """Return the labelled bars of each piece in a volume."""
    return [[_labelled_bar(bar) for bar in piece["bars"]] for piece in truth["pieces"]]


def _labelled_bar(truth: Json) -> JudgedBar:
    notes = Counter(
        (pitch, _simple_fraction(length), _simple_fraction(onset)) for pitch, length, onset in truth["notes"]
    )
    length = _simple_fraction(truth["length"])
    return JudgedBar(keys=[truth["key"]], metre=tuple(truth["metre"]), length=length, notes=notes)


def musicxml_bars(path: Path) -> list[JudgedBar]:
    """Return the bars of a partwise MusicXML file."""
    bars: list[JudgedBar] = []
    for part in ET.parse(path).getroot().findall("part"):
        state = _InForce()
        for index, measure in enumerate(part.findall("measure")):
            if index == len(bars):
                bars.append(JudgedBar())
            _read_measure(measure, state, bars[index])
    return bars


def _read_measure(measure: ET.Element, state: _InForce, bar: JudgedBar) -> None:
    now = onset = Fraction(0)
    opening = dict(state.clefs)
    key = state.key
    for element in measure:
        duration = Fraction(element.findtext("duration") or 0) / state.divisions
        if element.tag == "attributes":
            changed = _read_attributes(element, state)
            if now == 0:
                opening |= changed
                key = state.key
        elif element.tag == "backup":
            now -= duration
        elif element.tag == "forward":
            now += duration
        elif element.tag == "note" and element.find("grace") is None:
            if element.find("chord") is None:
                onset, now = now, now + duration
            pitch = element.find("pitch")
            if pitch is not None and element.get("print-object") != "no":
                bar.notes[_midi_pitch(pitch), _simple_fraction(duration), _simple_fraction(onset)] += 1
        elif element.tag == "barline":
            _read_barline(element, bar)
        bar.length = max(bar.length, _simple_fraction(now))
    bar.clefs += [opening[staff] for staff in sorted(opening)]
    bar.keys += [key] * len(opening)
    bar.metre = bar.metre or state.metre


def _read_attributes(element: ET.Element, state: _InForce) -> dict[int, str]:
    state.divisions = Fraction(element.findtext("divisions") or state.divisions)
    state.key = int(element.findtext("key/fifths") or state.key)
    beats, unit = element.findtext("time/beats"), element.findtext("time/beat-type")
    if beats and unit:
        state.metre = (sum(int(n) for n in beats.split("+")), int(unit))
    clefs = {int(clef.get("number", 1)): _clef_name(clef) for clef in element.findall("clef")}
    state.clefs |= clefs
    return clefs


def _clef_name(clef: ET.Element) -> str:
    sign = clef.findtext("sign") or ""
    usual_line = {"G": "2", "F": "4", "C": "3"}.get(sign)
    return sign + (clef.findtext("line") or usual_line) if usual_line else sign


def _read_barline(element: ET.Element, bar: JudgedBar) -> None:
    for repeat in element.findall("repeat"):
        bar.marks.add("repeat_start" if repeat.get("direction") == "forward" else "repeat_end")
    if element.find("ending[@type='start']") is not None:
        bar.marks.add("ending")


def _midi_pitch(pitch: ET.Element) -> int:
    octave = int(pitch.findtext("octave") or 0)
    alter = round(float(pitch.findtext("alter") or 0))
    return 12 * (octave + 1) + SEMITONES[pitch.findtext("step") or "C"] + alter


def _simple_fraction(quarters: Fraction | float) -> Fraction:
    """Undo the rounding that a file's divisions or decimals force on tuplets."""
    return Fraction(quarters).limit_denominator(MAX_DENOMINATOR)
