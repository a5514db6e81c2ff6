"""What each written measure needs for being moved: where it can be cut, and which signs hold in it."""

from dataclasses import dataclass, replace

from engine.layout import Measure, Metre, Sign
from stand.reflow.material.source_system import EDGE, Source

SURE = 0.5  # the least confidence of a sign that a new header may repeat
CLEAR = 0.12  # spaces past a bar line's edge, to take in its blur

Clef = tuple[str, int]  # its name and octave


@dataclass(frozen=True)
class InForce:
    """The signs that hold at some point, for each staff. None where nobody knows."""

    clefs: tuple[Clef | None, ...]
    keys: tuple[int | None, ...]
    metre: Metre | None

    @classmethod
    def at(cls, measure: Measure, staves: int) -> "InForce":
        octaves = measure.octaves if len(measure.octaves) == staves else [0] * staves
        unknown = (None,) * staves
        return cls(
            tuple(zip(measure.clefs, octaves, strict=True)) if len(measure.clefs) == staves else unknown,
            tuple(measure.keys) if len(measure.keys) == staves else unknown,
            measure.metre,
        )

    def after(self, signs: list[Sign]) -> "InForce":
        if not signs:
            return self
        clefs, keys, metre = list(self.clefs), list(self.keys), self.metre
        for sign in signs:
            if sign.clef is not None:
                clefs[sign.staff] = (sign.clef, sign.octave)
            if sign.key is not None:
                keys[sign.staff] = sign.key
            metre = sign.metre or metre
        return InForce(tuple(clefs), tuple(keys), metre)

    def differs(self, other: "InForce", staff: int) -> bool:
        pairs = (self.clefs[staff], other.clefs[staff]), (self.keys[staff], other.keys[staff])
        return any(one is not None and two is not None and one != two for one, two in pairs)


@dataclass(eq=False)
class Bar:
    """One written measure. All x are in the units of its system."""

    index: int
    source: Source
    measure: Measure
    first: bool  # in its system
    last: bool
    strokes: float  # where the bar line before it starts
    start: float  # past that line, or past the header
    end: float  # past its own bar line
    leading: list[Sign]  # changes printed before its first note
    opening: InForce
    closing: InForce
    doubtful: frozenset[int] = frozenset()  # staves whose clef or key here is too unsure to print


def bars_of(source: Source, first_index: int) -> list[Bar]:
    """Describe the measures of one system."""
    system = source.system
    staves = len(system.staves)
    signs = sorted((s for s in system.signs if s.staff < staves), key=lambda sign: sign.left)
    bars = []
    strokes = start = source.snap(system.header.end) if system.header else EDGE
    doubtful = {s.staff for s in signs if s.role == "header" and s.kind != "metre" and s.confidence < SURE}
    for k, measure in enumerate(system.measures):
        half = measure.bar_line_width / 2 + CLEAR
        start = max(EDGE, min(start, measure.right - 1))
        end = max(start + 0.1, measure.right + half)
        inside = [
            s for s in signs if s.role != "header" and measure.left <= (s.left + s.right) / 2 < measure.right
        ]
        leading = _leading(inside, start + (1.2 if measure.repeat_start else 0), measure)
        opening = InForce.at(measure, staves)
        closing = opening.after([sign for sign in inside if sign not in leading])
        doubtful |= {s.staff for s in leading if s.kind != "metre" and s.confidence < SURE}
        last = k == len(system.measures) - 1
        bar = Bar(
            first_index + k, source, measure, k == 0, last, strokes, start, end, leading, opening, closing
        )
        bar.doubtful = frozenset(
            doubtful if system.header or None not in opening.clefs + opening.keys else range(staves)
        )
        bars.append(bar)
        doubtful |= {s.staff for s in inside if s.kind != "metre" and s.confidence < SURE}
        strokes, start = measure.right - half, end
    return bars


def _leading(signs: list[Sign], start: float, measure: Measure) -> list[Sign]:
    leading, reach = [], start
    for sign in signs:
        # A clef may follow a short note closely, so it counts only if it is in force at the first note.
        early = sign.clef is None or sign.clef in measure.clefs[sign.staff : sign.staff + 1]
        if early and sign.left < reach + (1.6 if sign.kind == "clef" else 2.6):
            leading.append(sign)
            reach = max(reach, sign.right)
    return leading


def courtesy(bar: Bar) -> list[Sign]:
    """Return the signs printed after a system's last bar line."""
    staves = len(bar.source.system.staves)
    signs = bar.source.system.signs if bar.last else []
    return [s for s in signs if s.staff < staves and (s.left + s.right) / 2 >= bar.measure.right]


def tail(bar: Bar) -> float:
    """Return where a measure ends together with whatever follows its system's last bar line."""
    length = bar.source.system.length
    if (
        bar.last
        and length > bar.end + 1
        and bar.source.next_symbol(bar.end + 0.2, length - bar.end) is not None
    ):
        return length + CLEAR
    return bar.end


def printed_header(bar: Bar) -> InForce:
    """Return what the header before a system's first measure shows."""
    changed = {(sign.kind, sign.staff) for sign in bar.leading}
    if not changed:
        return bar.opening
    hidden = replace(
        bar.opening,
        clefs=tuple(None if ("clef", k) in changed else clef for k, clef in enumerate(bar.opening.clefs)),
        keys=tuple(None if ("key", k) in changed else key for k, key in enumerate(bar.opening.keys)),
    )
    signs = bar.source.system.signs
    return hidden.after([s for s in signs if s.role == "header" and (s.kind, s.staff) in changed])


def doubt_missed_changes(system: list[Bar], following: Bar) -> None:
    """When the next header brings a clef or key unannounced, a change in this system may have been missed."""
    last = system[-1]
    staves = len(last.opening.clefs)
    if (
        following.measure.movement is not None
        or following.source.indented
        or len(following.opening.clefs) != staves
    ):
        return
    if staves > 4:  # in a full score the same place may hold another instrument
        return
    announced = courtesy(last)
    if (
        (tail(last) > last.end and not announced)
        or last.measure.bar_line in ("double", "final")
        or last.measure.repeat_end
    ):
        return
    ending, header = last.closing.after(announced), printed_header(following)
    missed = {staff for staff in range(staves) if ending.differs(header, staff)}
    for bar in system[1:]:
        bar.doubtful |= missed
