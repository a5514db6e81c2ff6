"""Carry the printed signs through a whole score, so that each measure knows what is in force."""

from dataclasses import dataclass, field

from engine.layout import Layout, Metre, Sign, System

SURE = 0.995  # a header this certain is believed against its neighbours
LIKELY = 0.93  # and so is a change of clef this certain


@dataclass
class _InForce:
    clefs: list[tuple[str, int]] = field(default_factory=list)
    keys: list[int] = field(default_factory=list)
    metre: Metre | None = None

    def fit(self, staves: int) -> None:
        """Staves come and go at the top, as a singer's does, so keep what holds for the lowest."""
        usual = [("G2", 0)] * (staves - 1) + [("F4" if staves > 1 else "G2", 0)]
        self.clefs = (usual[: max(0, staves - len(self.clefs))] + self.clefs)[-staves:]
        self.keys = ((self.keys[-1:] or [0]) * staves + self.keys)[-staves:]

    def obey(self, sign: Sign) -> None:
        if sign.clef:
            self.clefs[sign.staff] = sign.clef, sign.octave
        if sign.key is not None:
            self.keys[sign.staff] = sign.key
        self.metre = sign.metre or self.metre


def settle_signs(layout: Layout) -> None:
    """Fill in every measure's clefs, keys, metre and nominal length."""
    systems, now, opens_repeat = list(layout.systems()), _InForce(), False
    for index, system in enumerate(systems):
        now.fit(len(system.staves))
        if 0 < index < len(systems) - 1 and len(systems[index - 1].staves) == len(system.staves):
            _mend_header(system, systems[index + 1], now)
        if index + 1 < len(systems) and len(systems[index + 1].staves) == len(system.staves):
            _drop_false_clefs(system, systems[index + 1])
        for staff in range(len(system.staves)):
            if _header_sign(system, "clef", staff) and not _header_sign(system, "key", staff):
                now.keys[staff] = 0
        waiting = list(system.signs)
        for measure in system.measures:
            for sign in [s for s in waiting if _opens(s, measure.left, measure.right)]:
                now.obey(sign)
                waiting.remove(sign)
            measure.clefs, measure.octaves = [c for c, _ in now.clefs], [octave for _, octave in now.clefs]
            measure.keys, measure.metre = list(now.keys), now.metre
            measure.length = measure.bars * 4 * now.metre[0] / now.metre[1] if now.metre else None
        for sign in waiting:
            now.obey(sign)
        if system.measures:
            system.measures[0].repeat_start |= opens_repeat
        opens_repeat = system.opens_repeat


def _opens(sign: Sign, left: float, right: float) -> bool:
    """Tell whether a sign takes effect by the first note of the measure between these edges."""
    if sign.role == "header" or (sign.kind != "clef" and not sign.late):
        return sign.left < right - 0.5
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
            and clefs[-1].confidence < LIKELY
            and clefs[-2].clef == after.clef != clefs[-1].clef
        ):
            system.signs.remove(clefs[-1])


def _mend_header(system: System, following: System, now: _InForce) -> None:
    """An unsure header gives way to what holds both before and after its system."""
    for sign in system.signs:
        if sign.role != "header" or sign.confidence >= SURE:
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
