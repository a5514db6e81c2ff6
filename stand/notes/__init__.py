"""A score's notes in the stand: corrected by the player, sounded and exported."""

from stand.notes.shelf import NOTES, Sound, music_of, sound_of

__all__ = ["NOTES", "Sound", "music_of", "sound_of"]
