"""The exports are read back by programs that share no code with them."""

import json
import random
import shutil
import subprocess
import warnings
import zipfile
from fractions import Fraction
from pathlib import Path

import music21
import pytest
import verovio

from engine.exports.musicxml import to_musicxml, to_mxl
from engine.layout import Sign, Tempo
from engine.music import Music
from engine.symbols import VALUES
from tests.support.notation import heard, minuet, notate, odds_favouring

COMPLAINTS = ("Error", "not a valid", "incomplete", "too long", "tuplet", "empty bar type", "failed")
BEATS = [
    "C5/4",
    "r/8 C5/8~",
    "C5/8.[ D5/16]",
    "C5/8t[ D5/8t E5/8t]",
    "r/16t D5/16t[ E5/16t] C5/8",
    "C5,E5/4~",
]


def awkward() -> Music:
    """A song with a short bar, a long one, a broken triplet, a clef change and a crossing beam."""
    piece = notate(
        "r/1 | C5/4 s/4 E5/8 | C5/2 D5/2 E5/8 | C5/8t[ D5/8t] s/8t C5/2. | C5/1~ | C5/1",
        "C5/2 C5/2 | C5/2 C5/8 | C5/2 D5/2 E5/8 | E4/1 | G4/8[ A4/16 B4/16] r/4 C5/2 | C5/1",
        "C3/2 C3/2 | C3/4 C3/4 | C3/2 D3/2 E3/8 | C3/1 | C3/1 | C3/1",
    )
    x = piece.symbols[-12].x
    piece.layout.pages[0].systems[0].signs = [Sign("clef", 2, x - 3, x - 1, "change", clef="C4")]
    piece.layout.title = "<Étude> & \x07bell"
    piece.measures[0].tempo = Tempo(60, 1.5)
    piece.measures[1].segno = piece.measures[3].fine = True
    piece.measures[-1].jump = "ds_al_fine"
    return piece.read()


def misread() -> Music:
    """Two voices full of triplets and ties, with one length in six read wrongly."""
    chance = random.Random(2)
    upper, lower = (" | ".join(" ".join(chance.choices(BEATS, k=3)) for _ in range(24)) for _ in "12")
    piece = notate(f"{upper} & {lower}", metre=(3, 4))
    for index in chance.sample(range(len(piece.symbols)), len(piece.symbols) // 6):
        piece.odds(index).value = odds_favouring(VALUES, chance.choice(VALUES[2:7]))
        piece.symbols[index].score = chance.choice([0.01, 1, 2])
    piece.measures[3].ending, piece.measures[4].repeat_end, piece.measures[5].ending = [1], True, [2]
    return piece.read()


def saved(music: Music, path: Path) -> Path:
    path.write_bytes(to_mxl(music) if path.suffix == ".mxl" else to_musicxml(music))
    return path


def parsed(path: Path) -> music21.stream.Score:
    with warnings.catch_warnings():
        warnings.simplefilter("error", music21.musicxml.xmlObjects.MusicXMLWarning)
        return music21.converter.parse(path, forceSource=True)


def notes_of(score: music21.stream.Score) -> list[tuple[Fraction, int, Fraction]]:
    return sorted(
        (Fraction(note.offset), pitch.midi, Fraction(note.quarterLength))
        for note in score.flatten().notes
        for pitch in note.pitches
        if note.quarterLength and not isinstance(note, music21.harmony.Harmony)
    )


def expected(music: Music) -> list[tuple[Fraction, int, Fraction]]:
    notes, now = [], Fraction(0)
    for passage in music.passages:
        notes += [(now + onset, midi, duration) for onset, midi, duration in heard(passage.bar)]
        now += Fraction(passage.measure.length)
    return notes


@pytest.mark.parametrize("name", ["score.musicxml", "score.mxl"])
@pytest.mark.parametrize("make", [lambda: minuet().read(), awkward], ids=["minuet", "awkward"])
def test_music21_reads_the_same_notes(tmp_path, name, make):
    music = make()
    assert notes_of(parsed(saved(music, tmp_path / name))) == expected(music)


def test_repeats_and_endings_unfold_in_music21(tmp_path):
    score = parsed(saved(minuet().read(), tmp_path / "score.musicxml"))
    played = score.parts[1].expandRepeats().getElementsByClass("Measure")
    assert [measure.number for measure in played] == [0, 1, 2, 3, 0, 1, 2, 4]
    assert score.parts[0].flatten().getElementsByClass("KeySignature")[0].sharps == 1
    assert [note.tie.type for note in score.flatten().notes if note.tie] == ["start", "stop"]


def test_a_multi_bar_rest_is_written_out(tmp_path):
    piece = notate("C5/1 | s/1 | D5/1")
    piece.measures[1].bars, piece.measures[1].length = 3, 12
    assert notes_of(parsed(saved(piece.read(), tmp_path / "score.musicxml"))) == [(0, 72, 4), (16, 74, 4)]


def test_the_compressed_form_opens_with_its_type_unpacked(tmp_path):
    with zipfile.ZipFile(saved(minuet().read(), tmp_path / "score.mxl")) as archive:
        first = archive.infolist()[0]
    assert (first.filename, first.compress_type) == ("mimetype", zipfile.ZIP_STORED)


@pytest.mark.parametrize("make", [lambda: minuet().read(), awkward], ids=["minuet", "awkward"])
def test_verovio_engraves_every_note_without_complaint(capfd, make):
    music = make()
    verovio.enableLog(verovio.LOG_WARNING)
    toolkit = verovio.toolkit()
    assert toolkit.loadData(to_musicxml(music).decode())
    drawn = toolkit.renderToSVG(1).count('class="notehead"')
    assert drawn == sum(len(chord.notes) for passage in music.passages for chord in passage.bar.chords)
    assert capfd.readouterr().err == ""


def test_verovio_loads_misread_bars_without_complaint(capfd):
    verovio.enableLog(verovio.LOG_WARNING)
    assert verovio.toolkit().loadData(to_musicxml(misread()).decode())
    assert "import" not in capfd.readouterr().err


def test_musescore_opens_it_without_complaint(tmp_path, monkeypatch):
    program = shutil.which("mscore3") or shutil.which("musescore3")
    if not program:
        pytest.skip("MuseScore 3 is not installed")
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    monkeypatch.setenv("HOME", str(tmp_path))
    music, copy = awkward(), tmp_path / "copy.musicxml"
    # Writing an .mlog runs the check by which MuseScore calls a file corrupted.
    jobs = [
        {"in": str(saved(music, tmp_path / "score.musicxml")), "out": str(copy)},
        {"in": str(saved(misread(), tmp_path / "misread.musicxml")), "out": str(tmp_path / "check.mlog")},
    ]
    (tmp_path / "jobs.json").write_text(json.dumps(jobs))
    call = [program, "-j", tmp_path / "jobs.json"]
    done = subprocess.run(call, capture_output=True, text=True, timeout=600, check=True)
    assert not [word for word in COMPLAINTS if word in done.stderr]
    assert notes_of(parsed(copy)) == expected(music)
