"""Turns the notes into tones to be played: joins ties, and gives grace notes a short duration."""

from collections.abc import Sequence

from msgspec import Struct

from engine.music import Passage
from engine.music.model import QUARTER, Chord

GRACE_TICKS = QUARTER // 8
MAX_GRACE_SHARE = 0.5  # of the main note, or of the bar so far, that grace notes may take


class Tone(Struct, omit_defaults=True):
    """One sounding note. Times are in quarter notes from the start of its measure."""

    onset: float
    duration: float  # through all its ties
    midi: int
    staff: int  # its index among all the score's staves
    tied: bool = False  # it only carries on a note of the measure before


def tones(passages: Sequence[Passage]) -> list[list[Tone]]:
    """Return the tones of measures that are played in this order. A tie holds only into the next of them."""
    played: list[list[Tone]] = []
    held: dict[tuple[int, int, int], list[Tone]] = {}  # by staff, pitch and the time at which it ends
    for passage in passages:
        bar, found = passage.bar, []
        # A bar with too many beats is hurried, so that the next still starts on time.
        unit = bar.length / (passage.measure.length or bar.length / QUARTER)
        for chord in bar.chords:
            onset, duration = _timing(chord, bar.chords)
            for note in chord.notes:
                staff = passage.places[note.staff]
                chain = held.pop((staff, note.midi, chord.onset), []) if note.tie_stop else []
                for tone in chain:
                    tone.duration += duration / unit
                if not chain or chord.onset == 0:
                    chain = [*chain, Tone(onset / unit, duration / unit, note.midi, staff, tied=bool(chain))]
                    found.append(chain[-1])
                if note.tie_start:
                    held[staff, note.midi, chord.end] = chain
        held = {(staff, midi, 0): chain for (staff, midi, end), chain in held.items() if end == bar.length}
        played.append(_without_unisons(found))
    return played


def _timing(chord: Chord, chords: list[Chord]) -> tuple[float, float]:
    """Grace notes come just before their beat; at a bar's start they push the main note back."""
    if chord.duration and chord.onset:
        return chord.onset, chord.duration
    graces = [c for c in chords if not c.duration and (c.voice, c.onset) == (chord.voice, chord.onset)]
    if chord.duration:
        delay = min(len(graces) * GRACE_TICKS, chord.duration * MAX_GRACE_SHARE)
        return delay, chord.duration - delay
    main = next((c.duration for c in chords if c.duration and c.voice == chord.voice), QUARTER)
    each = min(GRACE_TICKS, (chord.onset or main) * MAX_GRACE_SHARE / len(graces))
    place = next(index for index, grace in enumerate(graces) if grace is chord)
    return (chord.onset - len(graces) * each if chord.onset else 0) + place * each, each


def _without_unisons(found: list[Tone]) -> list[Tone]:
    """Keep only the longer tone where two voices start the same note together."""
    longest = {(t.onset, t.staff, t.midi): t for t in sorted(found, key=lambda tone: tone.duration)}
    return [longest[key] for key in sorted(longest)]
