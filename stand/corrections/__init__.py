"""The player's corrections: stored apart from what was detected, and laid over it on each reading."""

from stand.corrections.apply import correct
from stand.corrections.edits import FORMAT, Corrections

__all__ = ["FORMAT", "Corrections", "correct"]
