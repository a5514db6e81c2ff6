"""Scores the signs and the notes of each written bar."""

from collections import Counter

from benchmarks.judge.alignment import align
from benchmarks.judge.bar_readers import JudgedBar
from benchmarks.judge.hit_counts import HitCounts

SIGN_FIELDS = ("clefs", "keys", "metre", "length")
# Gains for aligning bars. Each equal field of SIGN_FIELDS gains 1.
PAIR_GAIN = 4
REPEAT_MARK_GAIN = 2
NOTE_FIELDS_COMPARED = {"pitches": 1, "notes": 2, "onsets": 3}  # of pitch, duration and onset


def score_signs(found: list[JudgedBar], wanted: list[JudgedBar], counts: HitCounts) -> None:
    """Score what a line's header shows and what the clock needs."""

    def gain(a: JudgedBar, b: JudgedBar) -> float:
        equal_fields = sum(getattr(a, name) == getattr(b, name) for name in SIGN_FIELDS)
        return PAIR_GAIN + equal_fields + REPEAT_MARK_GAIN * len(a.marks & b.marks)

    for bar in found[:1] + wanted[:1]:
        bar.marks.discard("repeat_start")  # implied at the start, printed or not
    pairs = align(found, wanted, gain)
    counts.add("bars", len(pairs), len(found), len(wanted))
    for name in SIGN_FIELDS:
        counts.add(name, sum(getattr(a, name) == getattr(b, name) for a, b in pairs), len(found), len(wanted))
    hits = sum(len(a.marks & b.marks) for a, b in pairs)
    counts.add("repeats", hits, sum(len(bar.marks) for bar in found), sum(len(bar.marks) for bar in wanted))


def score_notes(found: list[JudgedBar], wanted: list[JudgedBar], counts: HitCounts) -> None:
    """Score notes within aligned bars: by pitch, with duration too, and with onset too."""
    for name, fields in NOTE_FIELDS_COMPARED.items():
        found_notes, wanted_notes = (
            [Counter(note[:fields] for note in bar.notes.elements()) for bar in bars]
            for bars in (found, wanted)
        )
        pairs = align(found_notes, wanted_notes, lambda a, b: (a & b).total())
        counts.add(
            name,
            sum((a & b).total() for a, b in pairs),
            sum(notes.total() for notes in found_notes),
            sum(notes.total() for notes in wanted_notes),
        )
