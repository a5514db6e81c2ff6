"""Unfolds repeats, endings and jumps into the order of play.

The signs are first paired into repeats and jumps, which are then played by loops of fixed length,
so no set of signs can give an endless order. Measures are counted from 0 through the whole score.
"""

from engine.unfold.form import Movement, read_form
from engine.unfold.order import Step, list_repeats, set_play_order, unfold
from engine.unfold.repeats import Repeat

__all__ = ["Movement", "Repeat", "Step", "list_repeats", "read_form", "set_play_order", "unfold"]
