"""Builds a layout and its symbols from a line of text, as a good network would report them.

A staff is voices joined by `&`, a voice is bars joined by `|`, and a bar is chords such as `C5/4`,
`C4,E4/2.`, `F#5/8`, `Bn4/8` or `r/16`. Accidentals are the printed ones, and `s/4` is time with no print.
After the length come any of: `[` and `]` for a beam's ends, `~` for a tie, `t` for a numbered triplet,
`u` for one with no number, `g` for a grace note, and `x` for a chord printed on the other staff.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import cv2
import numpy as np

from engine.folder import write_page_image, write_symbols
from engine.layout import Header, Layout, Measure, Metre, Page
from engine.layout_file import write_layout
from engine.mesh import Mesh, make_system
from engine.music import Music, measure_lengths, read_music
from engine.music.model import QUARTER, BarNotes
from engine.numbering import number_bars
from engine.symbols import ACCIDENTALS, BEAMS, STEMS, VALUES, Odds, Symbol
from engine.unfold import set_play_order

SPACE = 12  # pixels to a staff space
MARGIN = 120  # pixels
STAFF_GAP = 12  # staff spaces from one top line to the next
MIDDLE = {"G2": "B4", "F4": "D3", "C3": "C4", "C4": "A3"}
SIGNS = {"": None, "bb": -2, "b": -1, "n": 0, "#": 1, "##": 2}
TOKEN = re.compile(r"(.+)/(\d+)(\.*)(.*)")

Token = tuple[Fraction, str, int, int, str]  # onset, pitches, length, dots, marks


def odds_favouring(choices: Sequence[object], chosen: object, doubt: float = 0.002) -> list[float]:
    """Return odds over the choices that give all but `doubt` to the chosen one."""
    return [1 - doubt if choice == chosen else doubt / (len(choices) - 1) for choice in choices]


@dataclass
class Notated:
    """A score of one system, with its symbols."""

    layout: Layout
    symbols: list[Symbol]  # voice by voice, in the order written

    @property
    def measures(self) -> list[Measure]:
        return list(self.layout.measures())

    def odds(self, index: int) -> Odds:
        found = self.symbols[index].odds
        assert found
        return found

    def read(self) -> Music:
        measure_lengths(self.layout, [[self.symbols]])
        number_bars(self.layout)
        set_play_order(self.layout)
        return read_music(self.layout, [[self.symbols]])

    def save(self, folder: Path) -> Path:
        """Write a prepared folder, whose picture shows the staves and noteheads."""
        self.read()
        page = self.layout.pages[0]
        mesh, image = Mesh(page.systems[0]), np.full((page.height, page.width), 255, np.uint8)
        for staff in page.systems[0].staves:
            cv2.polylines(image, np.array(staff.lines, np.int32), False, (0,))
        for symbol in self.symbols:
            centre = mesh.to_page(symbol.x, (symbol.area[1] + symbol.area[3]) / 2)
            cv2.ellipse(image, (centre.tolist(), (1.3 * SPACE, 0.9 * SPACE), -20), (0,), -1)
        write_page_image(folder, 0, image)
        write_symbols(folder, 0, [self.symbols])
        write_layout(folder, self.layout)
        return folder


def notate(*staves: str, metre: Metre | None = (4, 4), key: int = 0, clefs: Sequence[str] = ()) -> Notated:
    clefs = list(clefs or ["G2"] * max(1, len(staves) - 1) + ["F4"])[: len(staves)]
    voices = [
        (staff, ("up", "down")[rank] if "&" in text else "", [list(_tokens(b)) for b in voice.split("|")])
        for staff, text in enumerate(staves)
        for rank, voice in enumerate(text.split("&"))
    ]
    edges, columns = [0.0], []
    for index in range(len(voices[0][2])):
        onsets = sorted({token[0] for _, _, bars in voices for token in bars[index]})
        x = edges[-1] + (3.5 if index else 9)
        columns.append({onset: x + 4 * k for k, onset in enumerate(onsets)})
        edges.append(x + 4 * len(onsets))
    xs = MARGIN + SPACE * np.linspace(0, edges[-1], 4)
    tops = [MARGIN + SPACE * STAFF_GAP * staff for staff in range(len(staves))]
    system = make_system([[np.c_[xs, [top + SPACE * k] * 4] for k in range(5)] for top in tops])
    system.header = Header(3, 4, 6)
    for left, right in pairwise(edges):
        measure = Measure(Mesh(system).box((left, 0, right, system.staves[-1].bottom)), left, right)
        measure.clefs, measure.keys, measure.octaves = clefs, [key] * len(clefs), [0] * len(clefs)
        measure.metre, measure.length = metre, metre and 4 * metre[0] / metre[1]
        system.measures.append(measure)
    symbols = [
        symbol
        for staff, stem, bars in voices
        for bar, places in zip(bars, columns, strict=True)
        for symbol in _symbols(bar, places, staff, stem, clefs)
    ]
    page = Page(round(xs[-1]) + MARGIN, tops[-1] + 4 * SPACE + MARGIN, [system], number=1)
    return Notated(Layout(pages=[page], title="Study"), symbols)


def heard(bar: BarNotes) -> list[tuple[Fraction, int, Fraction]]:
    """Return the onset, MIDI pitch and duration of each note but the grace notes."""
    return sorted(
        (Fraction(chord.onset, QUARTER), note.midi, Fraction(chord.duration, QUARTER))
        for chord in bar.chords
        for note in chord.notes
        if chord.duration
    )


def _tokens(bar: str) -> Iterator[Token]:
    now = Fraction(0)
    for word in bar.split():
        match = TOKEN.fullmatch(word)
        assert match, word
        pitches, length, dots, marks = match[1], int(match[2]), len(match[3]), match[4]
        yield now, pitches, length, dots, marks
        if "g" not in marks:
            share = Fraction(2, 3) if set(marks) & set("tu") else 1
            now += Fraction(4, length) * (2 - Fraction(1, 2**dots)) * share


def _symbols(
    bar: list[Token], places: dict[Fraction, float], home: int, stem: str, clefs: Sequence[str]
) -> Iterator[Symbol]:
    beamed = False
    for onset, pitches, length, dots, marks in bar:
        staff = 1 - home if "x" in marks else home
        beam = "begin" if "[" in marks else "end" if "]" in marks else "continue" if beamed else "none"
        beamed = beam in ("begin", "continue")
        rest, names = pitches == "r", [] if pitches == "s" else pitches.split(",")
        steps = [0 if rest else _degree(name) - _degree(MIDDLE[clefs[staff]]) for name in names]
        way = "none" if rest or length == 1 else stem or ("up" if sum(steps) < 0 else "down")
        for name, step in zip(names, steps, strict=True):
            # In a second, one head stands on the other side of the stem.
            aside = {"up": (step - 1 in steps), "down": -(step + 1 in steps)}.get(way, 0)
            x, y = places[onset] - 2 * ("g" in marks) + 1.1 * aside, STAFF_GAP * staff + 2 - step / 2
            odds = Odds(
                value=odds_favouring(VALUES, 4 / length),
                dots=odds_favouring((0, 1, 2), dots),
                stem=odds_favouring(STEMS, way),
                beam=odds_favouring(BEAMS, "none" if rest else beam),
                accidental=odds_favouring(ACCIDENTALS, SIGNS[name[1:-1]]),
                grace=0.99 if "g" in marks else 0.001,
                tuplet=0.95 if "t" in marks else 0.001,
                tie=0.95 if "~" in marks else 0.001,
            )
            kind = "restQuarter" if rest else "noteheadBlack"
            yield Symbol(kind, staff, step, (x - 0.6, y - 0.5, x + 0.6, y + 0.5), 0.999, odds)


def _degree(name: str) -> int:
    return "CDEFGAB".index(name[0]) + 7 * int(name[-1])


def minuet() -> Notated:
    """A little of everything: a pick-up, voices, a tie, a triplet, a grace note, a repeat and its endings."""
    piece = notate(
        "D5/4 | G5/4. F5/8 E5/4~ | E5/4 C#5/8t[ D5/8t E5/8t] B4/8g A4/4 | G4,B4/2 | G4,B4,D5/2."
        "& s/4 | B4/2 s/4 | s/2. | s/2 | s/2.",
        "r/4 | G2/4 B2/4 C3/4 | A2/2 D3/8[ F3/8] | G3/4 G2/4 | G2/2.",
        metre=(3, 4),
        key=1,
    )
    first, second = piece.measures[3:]
    first.ending, first.repeat_end, second.ending, second.bar_line = [1], True, [2], "final"
    return piece
