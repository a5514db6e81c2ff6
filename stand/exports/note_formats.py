"""The formats in which notes are exported, by file extension."""

from collections.abc import Callable
from typing import NamedTuple

from engine.errors import StandError
from engine.exports.guido import to_guido
from engine.exports.midi import to_midi
from engine.exports.musicxml import to_musicxml, to_mxl
from engine.music import Music
from engine.unfold import unfold
from stand.timeline import timeline


class NoteFormat(NamedTuple):
    media_type: str
    write: Callable[[Music], bytes]


def _midi_in_playing_order(music: Music) -> bytes:
    within = range(music.first, music.first + len(music.passages))
    return to_midi(music, timeline(music.layout, unfold(music.layout, within=within)))


NOTE_FORMATS = {
    "musicxml": NoteFormat("application/vnd.recordare.musicxml+xml", to_musicxml),
    "mxl": NoteFormat("application/vnd.recordare.musicxml", to_mxl),
    "mid": NoteFormat("audio/midi", _midi_in_playing_order),
    "gmn": NoteFormat("text/plain", to_guido),
}


def export(music: Music, extension: str, name: str) -> bytes:
    """`name` is what an error calls the score."""
    if not music.passages:
        raise StandError(f"{name}: no music was found in it, so there are no notes to export.")
    return NOTE_FORMATS[extension].write(music)
