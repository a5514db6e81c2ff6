"""Reads the notes from the recognised symbols: chords, voices, onsets, durations and pitches."""

from engine.music.irregular_bars import measure_lengths
from engine.music.score import Music, Passage, read_music

__all__ = ["Music", "Passage", "measure_lengths", "read_music"]
