"""Clefs, keys, metres, repeats and rests, read from engraved pages."""

import pytest

from engine.layout import Layout
from engine.recognise import read_page, settle_signs
from tests.support.pages import draw, engrave


def read(music):
    source = r"\paper { indent = 0 ragged-right = ##f paper-height = 140\mm }" + music
    layout = Layout(pages=[read_page(draw(engrave(source), dpi=200)).page])
    settle_signs(layout)
    return layout


def measures(music):
    return list(read(music).measures())


def test_every_clef():
    clefs = {"treble": "G2", "bass": "F4", "alto": "C3", "tenor": "C4", "soprano": "C1", "treble_8": "G2"}
    lines = (rf'\clef "{name}" c' + "'4 d' b c' | c'1" for name in clefs)
    found = measures("{" + r" \break ".join(lines) + "}")
    assert [m.clefs for m in found[::2]] == [[clef] for clef in clefs.values()]
    assert [m.octaves for m in found[::2]] == [[0]] * 5 + [[-1]]


def test_a_change_of_clef_holds_from_the_next_note():
    found = measures(r"{ \clef bass c2 e \clef treble g'2 b' c''2 \clef tenor c' a1 \break a2 c' }")
    assert [m.clefs[0] for m in found] == ["F4", "G2", "G2", "C4", "C4"]


def test_keys_and_their_changes():
    keys = {"e": 4, "as": -4, "c": 0, "g": 1, "ges": -6, "cis": 7, "f": -1, "d": 2}
    bars = [rf"""\key {tonic} \major {tonic}'2 {tonic}'' \bar "||" """ for tonic in keys]
    layout = read("{" + r"\break ".join(a + b for a, b in zip(bars[::2], bars[1::2], strict=True)) + "}")
    assert [m.keys[0] for m in layout.measures()] == list(keys.values())
    first = next(layout.systems())
    assert [(s.role, s.key) for s in first.signs if s.kind == "key"] == [
        ("header", 4),
        ("change", -4),
        ("courtesy", 0),
    ]


def test_an_accidental_after_a_bar_line_is_no_key():
    assert {m.keys[0] for m in measures(r"{ fis''2 g'' bes'2 a' fis''1 \break bes'1 <fis'' cis''>1 }")} == {0}


def test_a_key_that_changes_inside_a_measure_holds_from_the_next():
    hands = (
        rf"\new Staff {{ \clef {c} \key as \major {n}1 {n}4 {n} r \key d \major {n} {n}1 }}"
        for c, n in (("G", "g'"), ("F", "g"))
    )
    assert [m.keys for m in measures(rf"\new PianoStaff << {' '.join(hands)} >>")] == [
        [-4, -4],
        [-4, -4],
        [2, 2],
    ]


def test_metres():
    metres = [(4, 4), (2, 2), (3, 4), (6, 8), (12, 8), (5, 4), (9, 16), (3, 2), (7, 8)]
    bars = [rf"\time {a}/{b} " + f"g'{b} " * a + r"\break" * (i % 3 == 2) for i, (a, b) in enumerate(metres)]
    found = measures("{" + " ".join(bars) + "}")
    assert [m.metre for m in found] == metres
    assert [m.length for m in found] == [4 * beats / unit for beats, unit in metres]


@pytest.mark.parametrize("height", [2, 9])
def test_repeats_and_endings(height):
    found = measures(
        rf"{{ \override Score.VoltaBracketSpanner.Y-offset = {height + 3} g'1 \break"
        r"\repeat volta 2 { a'2 b' c''1 } \alternative { { d''2 e'' f''1 } { g'1 } } a'1 \fine }"
    )
    assert [i for i, m in enumerate(found) if m.repeat_start] == [1]
    assert [i for i, m in enumerate(found) if m.repeat_end] == [4]
    assert {i: m.ending for i, m in enumerate(found) if m.ending} == {3: [1], 5: [2]}
    assert found[-1].bar_line == "final"


def test_a_signature_between_two_repeat_signs_is_no_measure():
    found = measures(
        r"""{ g'1 a'1 \bar ":|." \key e \major \cadenzaOn s32 \bar ".|:" \cadenzaOff b'1 e''1 }"""
    )
    assert [(m.keys[0], m.repeat_start, m.repeat_end) for m in found] == [
        (0, False, False), (0, False, True), (4, True, False), (4, False, False)
    ]  # fmt: skip


def test_horns_keep_their_own_key():
    parts = (rf"\new Staff {{ \key {key} \major g'2 a' c''1 }}" for key in ("f", "f", "c", "f", "f"))
    assert measures(rf"\new StaffGroup << {' '.join(parts)} >>")[0].keys == [-1, -1, 0, -1, -1]


def test_rests_of_many_bars():
    found = measures(r"{ \compressMMRests { g'1 R1*12 a'1 R1 b'1 R1*2 \break g'1 R1*7 a'1 R1*38 } }")
    assert [m.bars for m in found] == [1, 12, 1, 1, 1, 2, 1, 7, 1, 38]


def test_segno_coda_and_fermata():
    found = measures(r"{ g'1 \segnoMark 1 a'2 b' c''1\fermata \codaMark 1 g'1 a'1 }")
    assert [
        [i for i, m in enumerate(found) if getattr(m, sign)] for sign in ("segno", "fermata", "coda")
    ] == [[1], [2], [3]]
