"""Decides which instrument plays each staff, also in systems that leave some staves out."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from math import inf

from engine.layout import Layout, System
from engine.music.pitches import opening_clef

# General MIDI programs, counted from 0.
INSTRUMENTS = {
    "Piano": (0, "piano|pianoforte|klavier"),
    "Harpsichord": (6, "harpsichord|cembalo|clavecin"),
    "Organ": (19, "organ|organo|orgel|orgue"),
    "Guitar": (24, "guitar|guitare|gitarre|chitarra"),
    "Violin": (40, "violin|violino|violine|violon"),
    "Viola": (41, "viola|bratsche"),
    "Cello": (42, "cello|violoncello|violoncelle"),
    "Double bass": (43, "contrabass|contrabbasso|kontrabass|contrebasse"),
    "Harp": (46, "harp|harpe|harfe|arpa"),
    "Voice": (52, "voice|voce|voix|singstimme|gesang|canto|chant|soprano|tenor"),
    "Trumpet": (56, "trumpet|tromba|trompete|trompette"),
    "Horn": (60, "horn|corno"),
    "Oboe": (68, "oboe|hautbois"),
    "Bassoon": (70, "bassoon|fagotto|fagott|basson"),
    "Clarinet": (71, "clarinet|clarinetto|klarinette|clarinette"),
    "Flute": (73, "flute|flauto|flöte|flûte"),
}
KEYBOARDS = ("Piano", "Harpsichord", "Organ", "Harp")
BY_CLEF = {"C3": "Viola", "C4": "Cello", "F4": "Cello", "TAB": "Guitar"}
PIANO_SOLO_RARITY = 10  # if more than one system in so many has just two staves, those are a keyboard
MAX_NAME_RIGHT = 1  # staff spaces into the system, at which an instrument's name must have ended
# In matching a system's staves to the score's, where an equal clef scores 1.
KEYBOARD_BONUS = 1.5
TIE_BREAK_DIVISOR = 1e3  # of a staff's index


@dataclass(frozen=True)
class ScorePart:
    """One player. `staves` are indices in the fullest system."""

    name: str
    staves: range

    @property
    def program(self) -> int:
        return INSTRUMENTS[self.name][0]


def usual_clefs(system: System) -> list[tuple[str, int]]:
    count = len(system.staves)
    return [
        Counter(opening_clef(m, staff, count) for m in system.measures).most_common(1)[0][0]
        for staff in range(count)
    ]


class Instrumentation:
    """The parts of a score."""

    def __init__(self, layout: Layout) -> None:
        systems = [system for system in layout.systems() if system.measures]
        self.staves = max((len(system.staves) for system in systems), default=0)
        full = [system for system in systems if len(system.staves) == self.staves]
        columns = zip(*map(usual_clefs, full), strict=True)
        self.clefs = [Counter(column).most_common(1)[0][0] for column in columns]
        self.parts = self._find_parts(full[0], systems) if full else []

    def _find_parts(self, first: System, systems: list[System]) -> list[ScorePart]:
        clefs, count = self.clefs, self.staves
        named = [_name_beside(first, staff) for staff in range(count)]
        if count == 1:
            named[0] = named[0] or _name_in(" ".join(words.text for words in first.words))
        pairs = sum(len(system.staves) == 2 for system in systems)
        # Under up to three soloists, or wherever it often plays alone, a treble and bass pair is a piano.
        grand = count >= 2 and clefs[-2] == ("G2", 0) and clefs[-1][0] == "F4"
        keyboard = count == 2 or grand or (count > 2 and pairs > len(systems) / PIANO_SOLO_RARITY)
        if any(name and name not in KEYBOARDS for name in named[-2:]):
            keyboard = False
        soloists = count - 2 if keyboard else count
        choir = any(clef == "C1" or octave for clef, octave in clefs[:soloists])
        parts = []
        for staff in range(soloists):
            guess = "Voice" if keyboard or choir else BY_CLEF.get(clefs[staff][0], "Violin")
            parts.append(ScorePart(named[staff] or guess, range(staff, staff + 1)))
        if keyboard:
            parts.append(ScorePart(named[-2] or named[-1] or "Piano", range(soloists, count)))
        return parts

    def staff_indices(self, system: System) -> list[int]:
        """Return where each staff belongs in the fullest system, by the best match of clefs."""
        if len(system.staves) == self.staves or not system.measures:
            return list(range(len(system.staves)))
        keyboard = self.parts[-1].staves if len(self.parts[-1].staves) == 2 else ()
        best: list[tuple[float, list[int]]] = [(0.0, [])] * (self.staves + 1)
        for clef in usual_clefs(system):
            row: list[tuple[float, list[int]]] = [(-inf, [])]
            for place, (gain, chosen) in enumerate(best[:-1]):
                # The lower staves win a tie: the accompaniment plays on while a soloist rests.
                own = (
                    gain
                    + (clef == self.clefs[place])
                    + KEYBOARD_BONUS * (place in keyboard)
                    + place / TIE_BREAK_DIVISOR
                )
                row.append(max(row[-1], (own, [*chosen, place])))
            best = row
        return best[-1][1]

    def staff_names(self) -> list[str]:
        names = []
        totals = Counter(part.name for part in self.parts)
        seen: Counter[str] = Counter()
        for part in self.parts:
            seen[part.name] += 1
            name = part.name if totals[part.name] == 1 else f"{part.name} {seen[part.name]}"
            names += ["Right hand", "Left hand"] if len(part.staves) == 2 else [name]
        return names


def _name_beside(system: System, staff: int) -> str | None:
    """Read the instrument's name to the left of a staff."""
    middles = [each.middle for each in system.staves]
    edges = [-inf, *((a + b) / 2 for a, b in pairwise(middles)), inf]
    beside = (
        w for w in system.words if w.area[2] < MAX_NAME_RIGHT and edges[staff] <= w.area[3] < edges[staff + 1]
    )
    return _name_in(" ".join(words.text for words in beside))


def _name_in(text: str) -> str | None:
    for name, (_, spellings) in INSTRUMENTS.items():
        if re.search(rf"\b({spellings})\b", text, re.IGNORECASE):
            return name
    return None
