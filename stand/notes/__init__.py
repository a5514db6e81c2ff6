"""A score's notes with the player's corrections, for playback, editing and export."""

from stand.notes.corrected_music import NOTES, Sound, music_of, sound_of

__all__ = ["NOTES", "Sound", "music_of", "sound_of"]
