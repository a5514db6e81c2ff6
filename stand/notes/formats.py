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


class Format(NamedTuple):
    media_type: str
    write: Callable[[Music], bytes]


def _played(music: Music) -> bytes:
    within = range(music.first, music.first + len(music.passages))
    return to_midi(music, timeline(music.layout, unfold(music.layout, within=within)))


FORMATS = {
    "musicxml": Format("application/vnd.recordare.musicxml+xml", to_musicxml),
    "mxl": Format("application/vnd.recordare.musicxml", to_mxl),
    "mid": Format("audio/midi", _played),
    "gmn": Format("text/plain", to_guido),
}


def export(music: Music, extension: str, name: str) -> bytes:
    """`name` is what an error calls the score."""
    if not music.passages:
        raise StandError(f"{name}: no music was found in it, so there are no notes to export.")
    return FORMATS[extension].write(music)
