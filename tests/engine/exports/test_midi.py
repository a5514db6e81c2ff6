import music21
import pytest

from engine.exports.midi import to_midi
from engine.layout import Tempo
from stand.timeline import duration, timeline
from tests.support.notation import Notated, minuet, notate


def tracks_of(piece: Notated) -> list[list[tuple[float, music21.midi.MidiEvent]]]:
    """Return each track's events with their times in quarter notes, as music21 decodes them."""
    file = music21.midi.MidiFile()
    file.readstr(to_midi(piece.read(), timeline(piece.layout)))
    timed = map(music21.midi.translate.getTimeForEvents, file.tracks)
    return [[(time / file.ticksPerQuarterNote, event) for time, event in track] for track in timed]


def struck(track) -> list[tuple[float, int]]:
    return [(time, event.pitch) for time, event in track if event.isNoteOn()]


def of_type(track, name: str) -> list[tuple[float, object]]:
    return [(time, event.data) for time, event in track if event.type.name == name]


def test_it_follows_the_order_of_play():
    once = [(1, 43), (2, 47), (3, 48), (4, 45), (6, 50), (6.5, 54)]
    again = [(time + 9, midi) for time, midi in once]
    assert struck(tracks_of(minuet())[2]) == [*once, (7, 55), (8, 43), *again, (16, 43)]


def test_a_tie_is_one_note():
    track = tracks_of(notate("C5/2 D5/2~ | D5/2~ D5/4 D5/4"))[1]
    assert struck(track) == [(0, 72), (2, 74), (7, 74)]
    assert [time for time, event in track if event.isNoteOff()] == [2, 7, 8]


def test_a_grace_note_sounds_just_before_its_beat():
    assert struck(tracks_of(notate("C5/2 E5/8g D5/2"))[1]) == [(0, 72), (1.875, 76), (2, 74)]


def test_each_part_has_its_instrument():
    tracks = tracks_of(notate("C5/1", "C5/1", "C4/1", "C3/1", clefs=["G2", "G2", "C3", "F4"]))
    assert [of_type(track, "PROGRAM_CHANGE")[0][1] for track in tracks[1:]] == [40, 40, 41, 42]


def test_tempos_and_holds_give_the_time_that_the_stand_takes():
    piece = notate("C5/1 | D5/1 | E5/1")
    piece.measures[0].tempo, piece.measures[1].hold, piece.measures[2].tempo = Tempo(120), 2, Tempo(30, 2)
    tempos = [(time, int.from_bytes(data) / 1e6) for time, data in of_type(tracks_of(piece)[0], "SET_TEMPO")]
    assert tempos == [(0, 0.5), (7, 1.5), (8, 1.0)]
    assert duration(timeline(piece.layout)) == pytest.approx(7 * 0.5 + 1.5 + 4)
