"""What single lines of text mean."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.layout import Tempo
from engine.words.alphabet import ALPHABET, CODA, HALF, SEGNO
from engine.words.parse_headings import is_trio, tidy
from engine.words.parse_jumps import direction
from engine.words.parse_tempos import FASTEST, SLOWEST, guessed_tempo, metronome_mark, pace, usual_order

DIRECTIONS = {
    "dc": "D.C.|D. C.|D.C|d.c.|Men. D.C.|Men.I.D.C.|M. D. C.|Menuetto da capo|Da Capo|Dacapo|Da eapo|D Capo|"
    "Minuetto D. C. ma senza replica|Allegretto D.C.|Scherz0 D. C.|Vom Anfang|Reprendre au début",
    "dc_al_fine": "D.C. al Fine|D.C.al Fine|DC al Fine|Da capo sin' al Fine|Von vorn bis zum Schluss|"
    "D.C. jusqu'au mot Fin",
    "dc_al_coda": f"D.C. al Coda|D.C. al {CODA}|Men. da capo e poi la Coda|D.C. sin' al segno e poi la Coda",
    "ds": f"D.S.|Dal Segno|Dal {SEGNO}|D.S. {SEGNO}|Da capo dal segno|Au signe|Vom Zeichen",
    "ds_al_fine": "D.S. al Fine|Dal segno al fine|Dal Seqno a1 Fine",
    "ds_al_coda": f"D.S. al Coda|D. S. al {CODA} Coda",
    "fine": "Fine|FINE.|Fin|Fin.|(Fine)|Ende",
    "to_coda": f"To Coda|To Coda {CODA}|al Coda|al {CODA}|à la Coda",
    "coda": f"Coda|CODA.|{CODA} Coda",
    None: "D C|D|C. D.|Washington, D.C.|D. S. 1234|D. Scarlatti|D. C. Heath|Finale|fino|fin-|"
    "cresc. sin al fine|dim.|decresc.|m.d.|senza D.C.|Ped.|sec.|dolce|Capo 3|G D Csus4|so fine",
}


@pytest.mark.parametrize("meaning", DIRECTIONS)
def test_directions(meaning: str | None) -> None:
    lines = DIRECTIONS[meaning].split("|")
    assert {line: direction(line) for line in lines} == dict.fromkeys(lines, meaning)


@pytest.mark.parametrize(
    ("text", "tempo"),
    [
        ("Allegro (♩ = 132)", Tempo(132, 1)),
        (f"M.M. {HALF}.=60.", Tempo(60, 3)),
        ("♪ = ca. 100-108", Tempo(104, 0.5)),
        ("Presto. (132 = ♩.)", Tempo(132, 1.5)),
        ("Andante = 54", Tempo(54, 1.5)),
        ("♩ = ♪", None),
        ("♩ = 540", None),
        ("Op. 120", None),
    ],
)
def test_metronome_marks_in_six_eight(text: str, tempo: Tempo | None) -> None:
    assert metronome_mark(usual_order(text), (6, 8)) == tempo


def test_tempo_words_fall_in_the_order_musicians_know() -> None:
    words = (
        "Grave|Adagio molto|Adagio|Andante|Modéré|Allegretto|Allegro non troppo|Allegro|Sehr lebhaft|Presto"
    )
    paces = [pace(text) or 0 for text in words.split("|")]
    assert paces == sorted(set(paces))
    assert pace("Alleqretto") == pace("Allegretto")
    assert pace("Più lento") is None
    assert pace("dolce") is None


def test_a_guess_counts_the_beat_of_the_metre() -> None:
    assert [guessed_tempo(132, metre).beat for metre in [(4, 4), (2, 2), (6, 8), None]] == [1, 2, 1.5, 1]
    assert guessed_tempo(54, (6, 8)).beat == 0.5
    assert guessed_tempo(108, (6, 8), march=True) == Tempo(108, 1.5, guessed=True)


def test_headings() -> None:
    assert all(map(is_trio, ["TRIO", "Trio II.", "MENUETTO II.", "Minore", "Alternativo"]))
    assert not any(map(is_trio, ["Menuetto I.", "Trio in G", "Triolen", "II. Menuetto"]))
    assert tidy("MENUETT0 II.", stated=False) == "Menuetto II"
    assert tidy("Alleqro con brio. (♩ = 120)", stated=False) == "Allegro con brio"
    assert tidy("VIER MAZURKAS", stated=False) == "Vier Mazurkas"
    assert tidy("SONATE No15", stated=False) == "Sonate No. 15"
    assert tidy("Lento. M.M. ♩ = 1c.", stated=False) == "Lento"
    assert tidy("Alleqro", stated=True) == "Alleqro"


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.text(ALPHABET, max_size=8), st.integers(0, 999), st.text(max_size=8))
def test_any_mark_that_is_taken_can_be_played(before: str, number: int, after: str) -> None:
    tempo = metronome_mark(f"{before}={number}{after}", None)
    assert tempo is None or SLOWEST <= tempo.per_minute <= FASTEST
