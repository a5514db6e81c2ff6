"""The player's corrections: stored apart from what was detected, and applied to it whenever it is read."""

from stand.corrections.apply import correct
from stand.corrections.edits import FORMAT, Corrections

__all__ = ["FORMAT", "Corrections", "correct"]
