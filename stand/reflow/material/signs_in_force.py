"""The clefs, keys and metre that hold at some point of a score."""

from dataclasses import dataclass

from engine.layout import Measure, Metre, Sign

Clef = tuple[str, int]  # its name and octave


@dataclass(frozen=True)
class SignsInForce:
    """The signs that hold at some point, for each staff. None where nobody knows."""

    clefs: tuple[Clef | None, ...]
    keys: tuple[int | None, ...]
    metre: Metre | None

    @classmethod
    def at(cls, measure: Measure, staves: int) -> "SignsInForce":
        octaves = measure.octaves if len(measure.octaves) == staves else [0] * staves
        unknown = (None,) * staves
        return cls(
            tuple(zip(measure.clefs, octaves, strict=True)) if len(measure.clefs) == staves else unknown,
            tuple(measure.keys) if len(measure.keys) == staves else unknown,
            measure.metre,
        )

    def after(self, signs: list[Sign]) -> "SignsInForce":
        if not signs:
            return self
        clefs, keys, metre = list(self.clefs), list(self.keys), self.metre
        for sign in signs:
            if sign.clef is not None:
                clefs[sign.staff] = (sign.clef, sign.octave)
            if sign.key is not None:
                keys[sign.staff] = sign.key
            metre = sign.metre or metre
        return SignsInForce(tuple(clefs), tuple(keys), metre)

    def differs(self, other: "SignsInForce", staff: int) -> bool:
        pairs = (self.clefs[staff], other.clefs[staff]), (self.keys[staff], other.keys[staff])
        return any(one is not None and two is not None and one != two for one, two in pairs)
