"""From an engraved page to its notes, through the real networks."""

import json

import cv2
import mido
import music21
import numpy as np
import pytest
from click.testing import CliRunner

from engine.prepare import prepare
from stand.cli import main
from tests.support.pages import engrave, music_page

SONG = r"""
\paper { paper-height = 100\mm top-margin = 14\mm indent = 0 ragged-right = ##f }
<<
  \new Staff { \key f \major \time 3/4 \partial 4
    c''4 | a'4. bes'8 c''4 | \tuplet 3/2 { d''8 c'' bes' } fis'2~ | fis'4 g'4 r | f'2 \bar "|." }
  \addlyrics { So long a -- go, o -- ver the sea, she sang }
  \new PianoStaff <<
    \new Staff { \key f \major
      r4 | << { c''2-5 a'4-3 } \\ { f'4 g' f' } >> | <d' bes'>4\p <d' a'>2 | g'8( a' bes' a') e'4 | <a f'>2 }
    \new Staff { \clef bass \key f \major r4 | f2. | g4 d2 | bes,4-4 c c, | f,2 }
  >>
>>
"""
VOICE = [72, 69, 70, 72, 74, 72, 70, 66, 66, 67, 65]
VOICE_LENGTHS = [1, 1.5, 0.5, 1, 1 / 3, 1 / 3, 1 / 3, 2, 1, 1, 2]
PIANO = [53, 65, 72, 67, 65, 69, 55, 62, 70, 50, 62, 69, 46, 67, 69, 48, 70, 69, 36, 64, 41, 57, 65]


@pytest.fixture(scope="module")
def song(tmp_path_factory):
    folder = tmp_path_factory.mktemp("song") / "score"
    prepare([engrave(SONG)], folder)
    return folder


def stand(*arguments):
    return CliRunner().invoke(main, [str(argument) for argument in arguments])


def test_a_song_is_read_note_for_note(song, tmp_path):
    result = stand("transcribe", song, "--out", tmp_path / "song.musicxml")
    assert "5 bars, 34 notes, 0 flagged" in result.output
    voice, *piano = list(music21.converter.parse(tmp_path / "song.musicxml", forceSource=True).parts)
    sung = list(voice.flatten().notes)
    assert [note.pitch.midi for note in sung] == VOICE
    assert [float(note.quarterLength) for note in sung] == pytest.approx(VOICE_LENGTHS)
    played = sorted((n.offset, p.midi) for hand in piano for n in hand.flatten().notes for p in n.pitches)
    assert [midi for _, midi in played] == PIANO


def test_midi_strikes_a_tied_note_once(song, tmp_path):
    stand("transcribe", song, "--out", tmp_path / "song.mid")
    voice = mido.MidiFile(tmp_path / "song.mid").tracks[1]
    assert [message.note for message in voice if message.type == "note_on"] == VOICE[:8] + VOICE[9:]


def test_symbols_are_listed_on_their_ink_and_drawn(tmp_path):
    page = music_page([3], staves=1)
    cv2.imwrite(str(tmp_path / "page.png"), page)
    stand("transcribe", tmp_path / "page.png", "--out", tmp_path / "s.json", "--overlay", tmp_path / "drawn")
    [listed] = json.loads((tmp_path / "s.json").read_text())["pages"]
    assert (listed["height"], listed["width"]) == page.shape
    assert {"gClef", "noteheadBlack", "stem"} <= {symbol["kind"] for symbol in listed["symbols"]}
    for left, top, right, bottom in (s["box"] for s in listed["symbols"] if s["kind"] == "noteheadBlack"):
        assert page[round(top) : round(bottom), round(left) : round(right)].mean() < 128
    assert np.ptp(cv2.imread(str(tmp_path / "drawn/symbols-0001.png")), axis=2).max() > 100


@pytest.mark.parametrize(
    ("verb", "out", "cause"),
    [
        ("transcribe", "notes.doc", "must end in one of .musicxml"),
        ("transcribe", "notes.mid", "no music was found"),
        ("remove-staves", "clean.jpg", "must end in .png"),
        ("remove-staves", "blank.png", "never altered"),
    ],
)
def test_a_request_that_cannot_be_met_names_the_cause_and_writes_nothing(tmp_path, verb, out, cause):
    blank = tmp_path / "blank.png"
    cv2.imwrite(str(blank), np.full((200, 300), 255, np.uint8))
    result = stand(verb, blank, "--out", tmp_path / out)
    assert result.exit_code and cause in result.output
    assert list(tmp_path.iterdir()) == [blank]
