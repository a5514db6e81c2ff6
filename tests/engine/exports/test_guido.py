import re
from fractions import Fraction

from engine.exports.guido import to_guido
from tests.support.notation import heard, minuet

EVENT = re.compile(r"([a-g_]|empty)([#&]*)(-?\d)?\*(\d+/\d+)")
SEMITONES = {"c": 0, "d": 2, "e": 4, "f": 5, "g": 7, "a": 9, "b": 11}


def parse(text: str) -> tuple[list[tuple[Fraction, int, Fraction]], set[Fraction]]:
    """Read GUIDO's basic notation: return the notes, and the lengths of the sequences."""
    text = re.sub(r"\\grace\([^)]*\)|\\\w+(<[^>]*>)?", "", text).strip()
    assert text[0] + text[-1] == "{}"
    notes, lengths = [], set()
    for sequence in re.findall(r"\[(.*?)\]", text, re.DOTALL):
        now = Fraction(0)
        for word in re.findall(r"\{[^}]*\}|\S+", sequence):
            for event in word.strip("{}").split(", "):
                name, signs, octave, length = EVENT.fullmatch(event).groups()
                if name in SEMITONES:
                    midi = 12 * (int(octave) + 4) + SEMITONES[name] + signs.count("#") - signs.count("&")
                    notes.append((now, midi, 4 * Fraction(length)))
            now += 4 * Fraction(length)
        lengths.add(now)
    return sorted(notes), lengths


def test_every_voice_runs_the_whole_length_with_the_right_notes():
    music = minuet().read()
    starts = zip([0, 1, 4, 7, 9], music.passages, strict=True)
    wanted = [(start + onset, midi, length) for start, p in starts for onset, midi, length in heard(p.bar)]
    assert parse(to_guido(music).decode()) == (wanted, {12})


def test_signs_are_written_and_every_range_closes():
    piece = minuet()
    piece.layout.title = 'A "quoted" \\ title'
    text = to_guido(piece.read()).decode()
    for tag in (
        r'\clef<"f4">',
        r"\key<1>",
        r'\meter<"3/4"',
        r"\repeatEnd",
        "\\title<\"A 'quoted' / title\">",
    ):
        assert tag in text
    assert text.count(r"\voltaBegin") == text.count(r"\voltaEnd") == 2
    assert text.count(r"\tieBegin") == text.count(r"\tieEnd") == 1
