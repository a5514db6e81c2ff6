"""How the player's own tempo changes a movement's written tempos.

static/reader/time/practice-timetable.js has the same rule, and tests/shared_rules/tempo.json tests both.
"""

from engine.layout import Tempo

MAX_PER_MINUTE = 1000  # beats, in a tempo that the player sets
MAX_BEAT_QUARTERS = 16


def quarters_a_minute(tempo: Tempo) -> float:
    return tempo.per_minute * tempo.beat


def counted_in(tempo: Tempo, beat: float) -> Tempo:
    """Return the same speed, counted in another beat."""
    return Tempo(quarters_a_minute(tempo) / beat, beat, tempo.guessed)


def at_own_tempo(written: Tempo, opening: Tempo, own: Tempo) -> Tempo:
    """Return what a written tempo becomes when the player replaces its movement's `opening` one by `own`."""
    if opening.guessed and not written.guessed:  # a guess is no ground for changing a printed number
        return written
    beat = own.beat if written.beat == opening.beat else written.beat
    quarters = quarters_a_minute(written) * quarters_a_minute(own) / quarters_a_minute(opening)
    return Tempo(quarters / beat, beat)
