"""Scores for different instruments, from an engraver that the networks were not trained on."""

import pytest

from engine.recognise import read_page
from tests.support.pages import draw, engrave, music_page

TUNE = "c''4 d'' e'' g' | a'2 b'4 c'' | d''8 e'' f'' e'' d''4 b' | c''2 g' |"
BASS = r"\clef bass c4 e g e | f2 g4 c | d4 f g g, | c2 e |"
PAPER = r"\paper { indent = 0 ragged-right = ##f paper-height = 150\mm }"


def counts(source):
    page = read_page(draw(engrave(PAPER + source))).page
    return [([len(staff.lines) for staff in system.staves], len(system.measures)) for system in page.systems]


def staff(music, settings="", kind="Staff"):
    return rf"\new {kind} \with {{ {settings} }} {{ {music} }}"


def twice(music):
    return rf"{music} \break {music}"


PIANO = rf"\new PianoStaff << {staff(twice(TUNE))} {staff(twice(BASS))} >>"
ONE_LINE = r"\override StaffSymbol.line-count = 1"
SMALL = r"\magnifyStaff #0.7"
WORDS = r"\addlyrics { Sing a song of six -- pence, a po -- cket full of rye and four and twen -- ty birds }"
INSTRUMENTATIONS = {
    "a part": (staff(twice(TUNE)), [([5], 4)] * 2),
    "a song": (f"<< {staff(twice(TUNE))} {WORDS} {PIANO} >>", [([5, 5, 5], 4)] * 2),
    "a small solo staff": (f"<< {staff(twice(TUNE), SMALL)} {PIANO} >>", [([5, 5, 5], 4)] * 2),
    "organ": (f"<< {PIANO} {staff(twice(BASS))} >>", [([5, 5, 5], 4)] * 2),
    "choir": (
        rf"\new ChoirStaff << {(staff(twice(TUNE)) + WORDS) * 2} {staff(twice(BASS))} >>",
        [([5, 5, 5], 4)] * 2,
    ),
    "a singer who enters late": (
        "<< " + staff("R1*4 " + TUNE, r"\RemoveAllEmptyStaves") + PIANO + " >>",
        [([5, 5], 4), ([5, 5, 5], 4)],
    ),
    "nothing joins the hands": (
        rf"\score {{ << {staff(twice(TUNE))} {staff(twice(BASS))} >>"
        r"\layout { \context { \Score \remove System_start_delimiter_engraver } } }",
        [([5, 5], 4)] * 2,
    ),
    "guitar with tablature": (
        r"\new StaffGroup << " + staff(twice(TUNE)) + staff(twice(TUNE), kind="TabStaff") + " >>",
        [([5, 6], 4)] * 2,
    ),
    "tablature alone": (staff(twice(TUNE), kind="TabStaff"), [([6], 4)] * 2),
    "one-line percussion": (
        staff(r"\clef percussion " + twice("c'4 c' c'8 c' c'4 |" * 4), ONE_LINE),
        [([1], 4)] * 2,
    ),
    "a lead sheet with chord grids": (
        r'\include "predefined-guitar-fretboards.ly" harmony = \chordmode { c1 f g c c f g c }'
        rf"<< \new ChordNames \harmony \new FretBoards \harmony {staff(twice(TUNE))} {WORDS} >>",
        [([5], 4)] * 2,
    ),
    "a short last system": (
        r"\paper { ragged-last = ##t }" + staff(TUNE + r"\break c''1 \fine"),
        [([5], 4), ([5], 1)],
    ),
    "stems as tall as the staff": (
        staff(twice(r"\stemUp e'4 e' e' e' | \stemDown f''4 f'' f'' f'' |"), r"\override Stem.length = 8"),
        [([5], 2)] * 2,
    ),
    "an ossia": (
        r'\new Staff = "main" { ' + TUNE + r"\break c''1 << { d''2 e'' } \new Staff \with { " + SMALL
        + r''' \remove Time_signature_engraver alignAboveContext = "main" firstClef = ##f }
        { d''8 e'' f'' g'' e''2 } >> c''1 g'1 }''',
        [([5], 4)] * 2,
    ),
    "a coda after a gap": (
        staff(TUNE + r"""\bar "||" \stopStaff \cadenzaOn s1 \cadenzaOff \bar "" \startStaff
            \set Staff.forceClef = ##t \clef treble c''2 d'' | e''1 \bar "|." """),
        [([5], 4), ([5], 2)],
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", INSTRUMENTATIONS)
def test_staves_and_measures_are_found(name):
    source, wanted = INSTRUMENTATIONS[name]
    assert counts(source) == wanted


def test_an_orchestra_of_25_staves():
    [system] = read_page(music_page([5], staves=25, dpi=110)).page.systems
    assert (len(system.staves), len(system.measures)) == (25, 5)
