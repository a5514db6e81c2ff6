"""Carry the printed signs through a whole score, so that each measure knows what is in force."""

from dataclasses import dataclass, field

from engine.layout import Layout, Metre, Sign, System
from engine.numbering import full_length

SURE_HEADER = 0.995  # confidence at which a header is believed against its neighbours
SURE_CLEF_CHANGE = 0.93  # likewise for a change of clef
CLOSING_MARGIN = 0.5  # staff spaces before a bar line in which a sign belongs to the next measure


@dataclass
class _SignsInForce:
    clefs: list[tuple[str, int]] = field(default_factory=list)
    keys: list[int] = field(default_factory=list)
    metre: Metre | None = None

    def resize(self, staves: int) -> None:
        """Staves come and go at the top, as a singer's does, so keep what holds for the lowest."""
        usual = [("G2", 0)] * (staves - 1) + [("F4" if staves > 1 else "G2", 0)]
        self.clefs = (usual[: max(0, staves - len(self.clefs))] + self.clefs)[-staves:]
        self.keys = ((self.keys[-1:] or [0]) * staves + self.keys)[-staves:]

    def apply(self, sign: Sign) -> None:
        if sign.clef:
            self.clefs[sign.staff] = sign.clef, sign.octave
        if sign.key is not None:
            self.keys[sign.staff] = sign.key
        self.metre = sign.metre or self.metre


def settle_signs(layout: Layout) -> None:
    """Fill in every measure's clefs, keys, metre and nominal length."""
    systems, now, opens_repeat = list(layout.systems()), _SignsInForce(), False
    for index, system in enumerate(systems):
        now.resize(len(system.staves))
        if 0 < index < len(systems) - 1 and len(systems[index - 1].staves) == len(system.staves):
            _correct_header(system, systems[index + 1], now)
        if index + 1 < len(systems) and len(systems[index + 1].staves) == len(system.staves):
            _drop_false_clefs(system, systems[index + 1])
        for staff in range(len(system.staves)):
            if _header_sign(system, "clef", staff) and not _header_sign(system, "key", staff):
                now.keys[staff] = 0
        waiting = list(system.signs)
        for measure in system.measures:
            for sign in [s for s in waiting if _applies_at_start(s, measure.left, measure.right)]:
                now.apply(sign)
                waiting.remove(sign)
            measure.clefs, measure.octaves = [c for c, _ in now.clefs], [octave for _, octave in now.clefs]
            measure.keys, measure.metre = list(now.keys), now.metre
            measure.length = measure.bars * full_length(now.metre) if now.metre else None
        for sign in waiting:
            now.apply(sign)
        if system.measures:
            system.measures[0].repeat_start |= opens_repeat
        opens_repeat = system.opens_repeat


def _applies_at_start(sign: Sign, left: float, right: float) -> bool:
    """Tell whether a sign takes effect by the first note of the measure between these edges."""
    if sign.role == "header" or (sign.kind != "clef" and not sign.late):
        return sign.left < right - CLOSING_MARGIN
    return sign.left < left or (sign.leads and sign.left < right)


def _header_sign(system: System, kind: str, staff: int) -> Sign | None:
    return next((s for s in system.signs if (s.kind, s.role, s.staff) == (kind, "header", staff)), None)


def _drop_false_clefs(system: System, following: System) -> None:
    """An unsure change of clef is false if the next header goes on as if it were not there."""
    for staff in range(len(system.staves)):
        clefs = [sign for sign in system.signs if (sign.kind, sign.staff) == ("clef", staff)]
        after = _header_sign(following, "clef", staff)
        if (
            after
            and len(clefs) > 1
            and clefs[-1].confidence < SURE_CLEF_CHANGE
            and clefs[-2].clef == after.clef != clefs[-1].clef
        ):
            system.signs.remove(clefs[-1])


def _correct_header(system: System, following: System, now: _SignsInForce) -> None:
    """Replace an unsure header with what holds both before and after its system."""
    for sign in system.signs:
        if sign.role != "header" or sign.confidence >= SURE_HEADER:
            continue
        after = _header_sign(following, sign.kind, sign.staff)
        changes = any(
            s.kind == sign.kind and s.staff == sign.staff and s.role != "header" for s in system.signs
        )
        if sign.kind == "key" and not changes and (after.key if after else 0) == now.keys[sign.staff]:
            sign.key = now.keys[sign.staff]
        elif (
            sign.kind == "clef"
            and not changes
            and after
            and (after.clef, after.octave) == now.clefs[sign.staff]
        ):
            sign.clef, sign.octave = now.clefs[sign.staff]
