"""Turn a system's spots into the symbols that the music reader takes."""

from engine.layout import System
from engine.recognise.spotting import Spot
from engine.recognise.vocabulary import CLEFS, FAMILIES
from engine.symbols import Odds, Symbol

FAINTEST = 0.12
CLEF_NAMES = {
    "G": "gClef",
    "F": "fClef",
    "C": "cClef",
    "T": "6stringTabClef",
    "p": "unpitchedPercussionClef1",
}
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
    beaten = set()
    for index, spot in enumerate(outer):
        for other in outer[index + 1 :]:
            if other.x > spot.x + 0.5:
                break
            if abs(other.y - spot.y) < 0.5 and other.staff != spot.staff and other.family == spot.family:
                beaten.add(min(spot, other, key=lambda s: s.score - 0.01 * abs(s.step)))
    return beaten


def _voices(spot: Spot) -> list[Odds | None]:
    """Return the odds of a note or rest; twice for a notehead that two voices share."""

    def said(question: str) -> list[float]:
        return _shares(spot.odds[question].tolist())

    dots, grace, tuplet = said("dots"), round(spot.says("grace"), 4), round(spot.says("tuplet"), 4)
    if spot.family == "rest":
        values = _shares([spot.chance(kind) for kind in FAMILIES["rest"][:8]])
        return [Odds(values, dots, [1, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0, 0, 0], grace, tuplet, 0)]
    steps = [0.0, *said("step"), 0.0]
    chosen = steps.index(max(steps))
    none, up, down, both = spot.odds["stem"].tolist()
    if both > 0.5:
        voices = [("", [0.0, 1.0, 0.0]), ("lower_", [0.0, 0.0, 1.0])]
    else:
        voices = [("", _shares([none, up + both / 2, down + both / 2]))]
    shared = (
        said("accidental"),
        grace,
        tuplet,
        round(spot.says("tie"), 4),
        steps[chosen - 1],
        steps[chosen + 1],
    )
    return [Odds(said(f"{voice}value"), dots, stem, said(f"{voice}beam"), *shared) for voice, stem in voices]


def _shares(values: list[float]) -> list[float]:
    """Scale to a sum of one, in five decimals, with nothing ruled out."""
    scale = 1e5 / (sum(values) + 1e-9)
    return [(int(value * scale) or 1) / 1e5 for value in values]
