"""Gives each note its pitch, from the clef, the key, earlier accidentals, ties and octave lines."""

from engine.layout import Measure, Sign, System
from engine.music.costs import LIKELY
from engine.music.events import PLAYER_SET_SCORE, odds_of
from engine.music.model import LETTERS, BarNotes, ClefChange, Note
from engine.music.octave_lines import octave_shift
from engine.symbols import ACCIDENTALS, Symbol

CLEF_NOTES = {"G": 32, "F": 24, "C": 28}  # white keys above C0
SHARPS = "FCGDAEB"
REDUNDANT_FACTOR = 0.35  # on the odds of an accidental that changes nothing
WHOLE_TONE_FACTOR = 0.08  # and of one that moves the note by a whole tone or more
UNCLEAR_PROBABILITY = 0.4  # of another reading, above which the bar is flagged
MIN_TIE_PROBABILITY = 0.3  # low, since the same pitch must follow too


def middle_line(clef: str, octave: int = 0) -> int:
    """Return the white key on a staff's middle line. Percussion is written as under a treble clef."""
    if clef[0] not in CLEF_NOTES or not clef[1:].isdigit():
        clef = "G2"
    return CLEF_NOTES[clef[0]] + 2 * (3 - int(clef[1:])) + 7 * octave


def key_alter(key: int, degree: int) -> int:
    """Return the semitones by which a key signature alters a white key."""
    place = SHARPS.index(LETTERS[degree % 7])
    return 1 if place < key else -1 if 6 - place < -key else 0


def opening_clef(measure: Measure, staff: int, staves: int) -> tuple[str, int]:
    """Return a staff's clef and its octave shift, or the usual clef where none was read."""
    usual = "F4" if staves > 1 and staff == staves - 1 else "G2"
    clef = measure.clefs[staff] if staff < len(measure.clefs) else usual
    return clef or usual, measure.octaves[staff] if staff < len(measure.octaves) else 0


def opening_key(measure: Measure, staff: int) -> int:
    return measure.keys[staff] if staff < len(measure.keys) else 0


class PitchSpeller:
    """Sets pitches bar by bar through a score, remembering the ties that are still open."""

    def __init__(self) -> None:
        # By staff counted from the bottom, which stays the same when a singer's staff comes and goes.
        self._held: dict[tuple[int, int], tuple[Note, float]] = {}

    def spell(
        self, bar: BarNotes, measure: Measure, system: System, symbols: list[Symbol], lines: list[Symbol]
    ) -> None:
        """Set a bar's pitches. `lines` are the octave lines of its system."""
        heads = {(s.staff, s.area): s for s in symbols if s.odds}
        staves = len(system.staves)
        first = min((chord.x for chord in bar.chords if chord.notes), default=measure.right)
        changes = sorted(
            (s for s in system.signs if s.role == "change" and first < s.left < measure.right),
            key=lambda sign: sign.left,
        )
        changes = [sign for sign in changes if sign.late or _follows_a_note(sign, bar)]
        bar.clef_changes = _clef_changes(bar, changes)
        written: dict[tuple[int, int], int] = {}
        ending: dict[int, dict[tuple[int, int], tuple[Note, float]]] = {0: self._held}
        for chord in bar.chords:
            clef, key = opening_clef(measure, chord.staff, staves), opening_key(measure, chord.staff)
            for sign in changes:
                if sign.staff == chord.staff and sign.left < chord.x:
                    clef = (sign.clef, sign.octave) if sign.clef else clef
                    key = key if sign.key is None else sign.key
            base = middle_line(*clef)
            shift = octave_shift(chord, lines)
            for note in chord.notes:
                head = heads[note.staff, note.area]
                held = ending.get(chord.onset, {}) if chord.duration else {}
                place = (staves - note.staff, base + note.step + shift)
                before, odds = held.get(place, (None, 0.0))
                note.degree = max(0, place[1])
                on_staff = (note.staff, base + note.step)
                in_force = written.get(on_staff, key_alter(key, note.degree))
                note.accidental = _accidental(head, in_force)
                note.alter = in_force if note.accidental is None else note.accidental
                if before and odds > MIN_TIE_PROBABILITY and note.accidental in (None, before.alter):
                    before.tie_start = note.tie_stop = True
                    note.alter = before.alter
                    del held[place]
                if chord.duration and _is_unclear(head):
                    bar.flag = bar.flag or "a pitch is unclear"
                if note.accidental is not None:
                    written[on_staff] = note.accidental
                if chord.duration and odds_of(head).tie > MIN_TIE_PROBABILITY:
                    ending.setdefault(chord.end, {})[place] = (note, odds_of(head).tie)
        self._held = ending.get(bar.length, {})


def _is_unclear(head: Symbol) -> bool:
    odds = odds_of(head)
    return max(odds.step_above, odds.step_below, 1 - max(odds.accidental)) > UNCLEAR_PROBABILITY


def _follows_a_note(sign: Sign, bar: BarNotes) -> bool:
    """A sign before a staff's first note is already in the measure's own clefs and keys."""
    return any(chord.staff == sign.staff and chord.x < sign.left for chord in bar.chords)


def _clef_changes(bar: BarNotes, signs: list[Sign]) -> list[ClefChange]:
    changes = []
    for sign in signs:
        later = [c.onset for c in bar.chords if c.staff == sign.staff and c.x > sign.left and c.duration]
        if sign.clef and later and min(later) > 0:
            changes.append(ClefChange(sign.staff, min(later), sign.clef, sign.octave))
    return changes


def _accidental(head: Symbol, in_force: int) -> int | None:
    """Choose the printed accidental: a blurred sharp or natural is most likely the one that is needed."""

    def weight(choice: tuple[int | None, float]) -> float:
        alter, odds = choice
        if alter is None or head.score >= PLAYER_SET_SCORE:
            return odds
        return odds * {0: REDUNDANT_FACTOR, 1: 1.0}.get(abs(alter - in_force), WHOLE_TONE_FACTOR)

    choices = list(zip(ACCIDENTALS, odds_of(head).accidental, strict=True))
    if choices[0][1] >= LIKELY:
        return None
    return max(choices[1:], key=weight)[0]
