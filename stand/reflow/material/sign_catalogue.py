"""Set clefs, keys and metres where the source has none, from the edition's own print wherever it can."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field

from engine.layout import Metre, Staff
from stand.reflow.material import glyphs
from stand.reflow.material.source_measure import SURE, Bar, Clef, InForce, printed_header
from stand.reflow.material.source_system import EDGE, Source


@dataclass
class Printed:
    """Where a sign stands in the source."""

    source: Source
    staff: int
    left: float
    right: float
    loose: bool = False


@dataclass
class Piece:
    """One sign for one staff: printed, drawn, or neither."""

    width: float = 0.0
    printed: Printed | None = None
    drawn: list[tuple[str, float, float]] = field(default_factory=list)


@dataclass
class Signs:
    """Columns of signs, each with a piece for every staff shown. An empty last one is bare staff."""

    columns: list[list[Piece]] = field(default_factory=list)
    width: float = 0.0

    def add(self, column: list[Piece]) -> None:
        if width := max(piece.width for piece in column):
            self.columns.append(column)
            self.width += width

    def padded(self, width: float) -> "Signs":
        """Return these signs with so much bare staff after them."""
        return Signs([*self.columns, []], self.width + width) if width > 0.05 else self


class SignCase:
    """Every clef, key and metre that the score prints in a header."""

    def __init__(self, bars: list[Bar]) -> None:
        self._sorts: dict[Hashable, list[Printed]] = defaultdict(list)
        self._own: dict[tuple[int, int], tuple[Printed, Printed]] = {}
        self._reusable: dict[tuple[int, int], tuple[Clef | None, int | None]] = {}
        self._headers: dict[Hashable, Signs] = {}
        for before, bar in zip([None, *bars], bars, strict=False):
            if bar.first and bar.source.system.header:
                self._collect(bar, before.opening.keys if before else bar.opening.keys)

    def header(self, bar: Bar, state: InForce, staves: tuple[int, ...], metre: Metre | None) -> Signs:
        """Return the opening of a line. A staff in doubt gets none: a wrong one would be worse."""
        name = (bar.source.index, state, bar.doubtful, staves, metre)
        if name not in self._headers:
            pairs = [self._opening(bar, state, staff) for staff in staves]
            signs = Signs()
            signs.add([clef for clef, _ in pairs])
            signs.add([key for _, key in pairs])
            if metre:
                signs.add([self._metre(bar.source, staff, metre) for staff in staves])
            self._headers[name] = signs
        return self._headers[name]

    def changes(self, bar: Bar, old: InForce, new: InForce, staves: tuple[int, ...]) -> Signs:
        """Return the signs that lead from one state to another."""
        signs = Signs()
        if old == new:
            return signs
        source = bar.source
        clefs, keys = [], []
        for k in staves:
            clef, key, was = new.clefs[k], new.keys[k], old.keys[k]
            clefs.append(
                self._clef(source, k, clef) if clef and old.clefs[k] not in (None, clef) else Piece()
            )
            keys.append(
                Piece() if key is None or was in (None, key) else self._key(source, k, clef, key, was or 0)
            )
        signs.add(clefs)
        signs.add(keys)
        if new.metre and old.metre not in (None, new.metre):
            signs.add([self._metre(source, staff, new.metre) for staff in staves])
        return signs

    def _collect(self, bar: Bar, keys_before: tuple[int | None, ...]) -> None:
        source, header, state = bar.source, bar.source.system.header, printed_header(bar)
        assert header is not None
        for k, staff in enumerate(source.system.staves):
            clef, key = state.clefs[k], state.keys[k]
            clef_end = source.snap(header.clef_end, k)
            signed = [
                s.right for s in source.system.signs if (s.kind, s.role, s.staff) == ("key", "header", k)
            ]
            key_end = max(clef_end, source.snap(max(signed, default=header.key_end), k))
            key_end = key_end if key != 0 else clef_end
            own = (
                Printed(source, k, EDGE, clef_end, bool(clef and clef[1])),
                Printed(source, k, clef_end, key_end),
            )
            self._own[source.index, k] = own
            # Where the key has just changed, the header may hold naturals, which are stale further on.
            if keys_before == state.keys:
                self._reusable[source.index, k] = clef, key
            if k not in bar.doubtful and clef and clef_end > 1.5:
                self._sorts["clef", len(staff.lines), clef].append(own[0])
                if key and key_end - clef_end > 0.6 * abs(key):
                    self._sorts["key", len(staff.lines), clef[0], key].append(own[1])
        for sign in source.system.signs:
            if sign.metre and sign.role == "header" and sign.confidence >= SURE and sign.metre == state.metre:
                left, right = (
                    source.snap(sign.left - 0.3, sign.staff, 0.4),
                    source.snap(sign.right, sign.staff),
                )
                lines = len(source.system.staves[sign.staff].lines)
                self._sorts["metre", lines, sign.metre].append(Printed(source, sign.staff, left, right))

    def _opening(self, bar: Bar, state: InForce, staff: int) -> tuple[Piece, Piece]:
        source, clef, key = bar.source, state.clefs[staff], state.keys[staff]
        if staff in bar.doubtful:
            return Piece(1.0), Piece()
        # The system's own header is right wherever it still holds, even if it was misread or not read at all.
        if clef is None or key is None or self._reusable.get((source.index, staff)) == (clef, key):
            own = self._own[source.index, staff]
            return Piece(own[0].right - own[0].left, own[0]), Piece(own[1].right - own[1].left, own[1])
        return self._clef(source, staff, clef), self._key(source, staff, clef, key, 0)

    def _clef(self, source: Source, staff: int, clef: Clef) -> Piece:
        lines = len(source.system.staves[staff].lines)
        return self._piece(source, staff, ("clef", lines, clef), glyphs.clef(clef, lines))

    def _key(self, source: Source, staff: int, clef: Clef | None, key: int, cancels: int) -> Piece:
        name = ("key", len(source.system.staves[staff].lines), clef and clef[0], key)
        drawn = glyphs.key(key, clef, cancels)
        # A printed signature much wider than its accidentals holds naturals too, which are stale elsewhere.
        return self._piece(source, staff, name, drawn, widest=1.25 * abs(key) + 1.3)

    def _metre(self, source: Source, staff: int, metre: Metre) -> Piece:
        lines = len(source.system.staves[staff].lines)
        return self._piece(source, staff, ("metre", lines, metre), glyphs.metre(metre, lines))

    def _piece(
        self, source: Source, staff: int, name: Hashable, drawn: glyphs.Drawn, widest: float = 7
    ) -> Piece:
        """Take the nearest print of a sign, on the same staff if there is one."""
        found = [
            one for one in self._sorts.get(name, ()) if one.right - one.left < widest * _staff(one).space
        ]
        size = source.system.staves[staff].space
        if not found:
            return Piece(drawn[0] * size, None, drawn[1])
        best = min(found, key=lambda one: abs(one.source.index - source.index) + 0.5 * (one.staff != staff))
        return Piece((best.right - best.left) * size / _staff(best).space, best)


def _staff(printed: Printed) -> Staff:
    return printed.source.system.staves[printed.staff]
