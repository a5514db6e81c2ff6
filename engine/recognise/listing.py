"""Turn a system's spots into the symbols that the music reader takes."""

import numpy as np

from engine.arrays import Array
from engine.layout import System
from engine.recognise.spotting import Spot
from engine.recognise.vocabulary import CLEFS, FAMILIES
from engine.symbols import Odds, Symbol

FAINTEST = 0.12
CLEF_NAMES = {"G": "gClef", "F": "fClef", "C": "cClef", "T": "6stringTabClef", "p": "unpitchedPercussionClef1"}
RENAMED = {"fermata": "fermataAbove", "barLine": "barlineSingle"}
RENAMED |= {f"key{name}": f"accidental{name}" for name in ("Flat", "Natural", "Sharp")}
RENAMED |= {clef: CLEF_NAMES[clef[0]] for clef in CLEFS}
UNLISTED = ("staffStart", "ending")


def list_symbols(system: System, spots: list[Spot]) -> list[Symbol]:
    symbols = []
    kept = [s for s in spots if s.score >= FAINTEST and not s.kind.startswith(UNLISTED)]
    rivals = _claimed_twice(kept) if len(system.staves) > 1 else set()
    for spot in kept:
        if spot in rivals:
            continue
        top, bottom = round(spot.y - spot.height / 2, 2), round(spot.y + spot.height / 2, 2)
        area = (round(spot.left, 2), top, round(spot.right, 2), bottom)
        voices = _voices(spot) if spot.family in ("notehead", "rest") else [None]
        kind = RENAMED.get(spot.kind, spot.kind)
        symbols += [Symbol(kind, spot.staff, spot.step, area, round(spot.score, 3), odds) for odds in voices]
    return symbols


def _claimed_twice(spots: list[Spot]) -> set[Spot]:
    """A symbol between two staves is seen from both: the surer sighting stands."""
    outer = [s for s in spots if abs(s.step) > 5 and s.family in ("notehead", "rest", "accidental")]
    return {
        spot
        for spot in outer
        for other in outer
        if abs(other.x - spot.x) < 0.5
        and abs(other.y - spot.y) < 0.5
        and other.staff != spot.staff
        and other.family == spot.family
        and other.score > spot.score
    }


def _voices(spot: Spot) -> list[Odds | None]:
    """Return the odds of a note or rest; twice for a notehead that two voices share."""
    said = spot.odds
    dots, grace, tuplet = _listed(said["dots"]), round(spot.says("grace"), 4), round(spot.says("tuplet"), 4)
    if spot.family == "rest":
        values = np.array([spot.chance(kind) for kind in FAMILIES["rest"][:8]])
        return [Odds(_listed(values), dots, [1, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0, 0, 0], grace, tuplet, 0)]
    chosen = int(said["step"].argmax())
    above, below = (round(float(p), 4) for p in np.pad(said["step"], 1)[[chosen, chosen + 2]])
    stems = said["stem"]
    if stems[3] > 0.5:
        voices = [("", [0.0, 1.0, 0.0]), ("lower_", [0.0, 0.0, 1.0])]
    else:
        voices = [("", _listed(stems[:3] + np.array([0, 0.5, 0.5]) * stems[3]))]
    accidental, tie = _listed(said["accidental"]), round(spot.says("tie"), 4)
    return [
        Odds(_listed(said[f"{v}value"]), dots, stem, _listed(said[f"{v}beam"]), accidental, grace, tuplet, tie, above, below)
        for v, stem in voices
    ]


def _listed(shares: Array) -> list[float]:
    values = [value + 1e-5 for value in shares.tolist()]
    total = sum(values)
    return [round(value / total, 5) for value in values]
