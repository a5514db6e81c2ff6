"""Writes MusicXML 4.0, plain and compressed."""

import io
import re
import zipfile
from math import gcd
from xml.etree.ElementTree import Element, indent, tostring

from engine.exports.musicxml_notes import TYPES, VoiceWriter, add, backward_ties
from engine.exports.part_bars import PartBar, is_padding, part_bars
from engine.layout import Measure, Metre
from engine.music import Music
from engine.music.model import QUARTER, metre_ticks
from engine.music.parts import ScorePart

USUAL_VOICES = 4  # on a staff
FLAG_COLOUR = "#B3261E"

XML_HEADER = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN" '
    '"http://www.musicxml.org/dtds/partwise.dtd">\n'
)
CONTAINER = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<container><rootfiles>'
    '<rootfile full-path="score.musicxml" media-type="application/vnd.recordare.musicxml+xml"/>'
    "</rootfiles></container>\n"
)
BAR_LINES = {"double": "light-light", "final": "light-heavy", "none": "none"}
JUMPS = {
    "dc": "D.C.",
    "dc_al_fine": "D.C. al Fine",
    "dc_al_coda": "D.C. al Coda",
    "ds": "D.S.",
    "ds_al_fine": "D.S. al Fine",
    "ds_al_coda": "D.S. al Coda",
}


def to_musicxml(music: Music) -> bytes:
    score = Element("score-partwise", version="4.0")
    if music.layout.title:
        add(add(score, "work"), "work-title", _printable(music.layout.title))
    identification = add(score, "identification")
    if music.layout.composer:
        add(identification, "creator", _printable(music.layout.composer), type="composer")
    add(add(identification, "encoding"), "software", "Stand")
    part_list = add(score, "part-list")
    for index, part in enumerate(music.cast.parts):
        name = f"P{index + 1}"
        entry = add(part_list, "score-part", id=name)
        add(entry, "part-name", part.name)
        add(add(entry, "score-instrument", id=f"{name}-I1"), "instrument-name", part.name)
        add(add(entry, "midi-instrument", id=f"{name}-I1"), "midi-program", part.program + 1)
        _PartWriter(add(score, "part", id=name), part, top=index == 0).write(list(part_bars(music, part)))
    indent(score, " ")
    return (XML_HEADER + tostring(score, encoding="unicode") + "\n").encode()


def to_mxl(music: Music) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.recordare.musicxml", zipfile.ZIP_STORED)
        archive.writestr("META-INF/container.xml", CONTAINER)
        archive.writestr("score.musicxml", to_musicxml(music))
    return packed.getvalue()


class _PartWriter:
    """Writes a part, stating clefs, key and metre only where they change."""

    def __init__(self, element: Element, part: ScorePart, top: bool) -> None:
        self.element, self.staves, self.top = element, len(part.staves), top
        self.clefs: dict[int, tuple[str, int]] = {}
        self.key: int | None = None
        self.metre: Metre | None = None
        self.unit = QUARTER

    def write(self, bars: list[PartBar]) -> None:
        self.unit = gcd(
            QUARTER, *(c.duration for bar in bars for voice in bar.voices.values() for c in voice)
        )
        number = 0
        for index, bar in enumerate(bars):
            whole = bar.measure.metre is None or bar.length == metre_ticks(bar.measure.metre)
            # Readers need numbers that never repeat, so they run on through movements and split bars.
            number += whole or index > 0
            measure = add(
                self.element, "measure", number=str(number), **({} if whole else {"implicit": "yes"})
            )
            _left_bar_line(measure, bar)
            self._attributes(measure, bar, opening=index == 0)
            if self.top and bar.first:
                _opening_words(measure, bar)
            self._voices(measure, bar)
            if self.top and bar.last:
                _closing_words(measure, bar.measure)
            _right_bar_line(measure, bar)

    def _attributes(self, measure: Element, bar: PartBar, opening: bool) -> None:
        attributes = Element("attributes")
        if opening:
            add(attributes, "divisions", QUARTER // self.unit)
        if bar.key != self.key:
            add(add(attributes, "key"), "fifths", bar.key)
            self.key = bar.key
        if bar.measure.metre and bar.measure.metre != self.metre:
            self.metre = bar.measure.metre
            time = add(attributes, "time")
            add(time, "beats", self.metre[0])
            add(time, "beat-type", self.metre[1])
        if opening:
            add(attributes, "staves", self.staves)
        for staff, clef in enumerate(bar.clefs):
            if self.clefs.get(staff) != clef:
                self._clef(attributes, staff, clef)
        if bar.first and not bar.last:
            add(add(attributes, "measure-style"), "multiple-rest", bar.measure.bars)
        if len(attributes):
            measure.append(attributes)

    def _clef(self, attributes: Element, staff: int, clef: tuple[str, int]) -> None:
        self.clefs[staff] = name, octave = clef
        element = add(attributes, "clef", number=str(staff + 1))
        add(element, "sign", name.rstrip("12345"))
        if name[-1].isdigit():
            add(element, "line", name[-1])
        if octave:
            add(element, "clef-octave-change", octave)

    def _voices(self, measure: Element, bar: PartBar) -> None:
        changes = {(change.staff, change.onset): change for change in bar.clef_changes}
        undrawn = backward_ties(list(bar.voices.values()))
        for index, ((staff, rank), chords) in enumerate(bar.voices.items()):
            if index:
                add(add(measure, "backup"), "duration", bar.length // self.unit)
            # Four voices a staff is the custom; any more go after those of every staff.
            number = 1 + rank % USUAL_VOICES + USUAL_VOICES * (staff + self.staves * (rank // USUAL_VOICES))
            writer = VoiceWriter(chords, number, self.unit, bar.length, undrawn)
            empty = len(chords) == 1 and not any(
                c.staff == staff and c.notes for v in bar.voices.values() for c in v
            )
            for chord in chords:
                if change := changes.pop((chord.staff, chord.onset), None):
                    self._clef(add(measure, "attributes"), change.staff, (change.clef, change.octave))
                writer.write(measure, chord, visible=empty or not is_padding(chord))


def _direction(measure: Element, tag: str, text: str | None = None, **sound: str) -> Element:
    direction = add(measure, "direction", placement="above")
    mark = add(add(direction, "direction-type"), tag, text)
    if sound:
        add(direction, "sound", **sound)
    return mark


def _opening_words(element: Element, bar: PartBar) -> None:
    measure = bar.measure
    if measure.movement:
        _direction(element, "words", _printable(measure.movement)).set("font-weight", "bold")
    if tempo := measure.tempo:
        rate = f"{tempo.per_minute * tempo.beat:g}"
        dotted = tempo.beat not in TYPES
        unit = TYPES.get(tempo.beat / 1.5 if dotted else tempo.beat)
        if tempo.guessed or unit is None:
            add(element, "sound", tempo=rate)
        else:
            mark = _direction(element, "metronome", tempo=rate)
            add(mark, "beat-unit", unit)
            if dotted:
                add(mark, "beat-unit-dot")
            add(mark, "per-minute", f"{tempo.per_minute:g}")
    if measure.segno:
        _direction(element, "segno", segno="segno")
    if measure.coda:
        _direction(element, "coda", coda="coda")
    if bar.flag:
        _direction(element, "words", f"? {bar.flag}").set("color", FLAG_COLOUR)


def _closing_words(element: Element, measure: Measure) -> None:
    if measure.to_coda:
        _direction(element, "words", "To Coda", tocoda="coda")
    if measure.fine:
        _direction(element, "words", "Fine", fine="yes")
    if measure.jump:
        sound = {"dacapo": "yes"} if measure.jump.startswith("dc") else {"dalsegno": "segno"}
        _direction(element, "words", JUMPS[measure.jump], **sound)


def _left_bar_line(measure: Element, bar: PartBar) -> None:
    repeat = bar.first and bar.measure.repeat_start
    if repeat or bar.opens_ending:
        line = add(measure, "barline", location="left")
        add(line, "bar-style", "heavy-light" if repeat else "regular")
        if bar.opens_ending:
            label = ", ".join(map(str, bar.opens_ending))
            add(line, "ending", f"{label}.", number=label, type="start")
        if repeat:
            add(line, "repeat", direction="forward")


def _right_bar_line(measure: Element, bar: PartBar) -> None:
    repeat = bar.measure.repeat_end
    style = "light-heavy" if repeat else BAR_LINES.get(bar.measure.bar_line)
    if bar.last and (style or bar.closes_ending):
        line = add(measure, "barline", location="right")
        add(line, "bar-style", style or "regular")
        if bar.closes_ending:
            label = ", ".join(map(str, bar.closes_ending))
            add(line, "ending", number=label, type="stop" if repeat else "discontinue")
        if repeat:
            add(line, "repeat", direction="backward")


def _printable(text: str) -> str:
    """XML has no way to write most control characters."""
    return re.sub(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", text)
