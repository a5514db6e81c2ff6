"""Supply clefs, keys and metres for new headers and changes, from the edition's own print where possible."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import groupby

from engine.layout import Metre
from stand.reflow.material import glyphs
from stand.reflow.material.signs_in_force import Clef, SignsInForce
from stand.reflow.material.source_measure import MIN_SIGN_CONFIDENCE, SourceMeasure, printed_header
from stand.reflow.material.source_system import BRACE_END, MIN_CLEF_END, SourceSystem

MIN_PADDING = 0.05  # staff spaces; less is left out
NO_HEADER_WIDTH = 1.0  # staff spaces of empty staff in place of a doubtful header
MAX_CLEF_INDENT = 3  # staff spaces
METRE_MARGIN = 0.3  # staff spaces before a printed metre that are copied with it
METRE_SNAP_DISTANCE = 0.4  # staff spaces by which that cut may move

# Which printed signs are fit to copy, and which is preferred.
MIN_ACCIDENTAL_WIDTH = 0.6  # staff spaces for each in a key signature
MAX_ACCIDENTAL_WIDTH = 1.25  # staff spaces for each
MAX_KEY_PADDING = 1.3  # staff spaces
MAX_SIGN_WIDTH = 7  # staff spaces, of a clef or a metre
OTHER_STAFF_DISTANCE = 0.5  # systems added to the distance of a sign on another staff


@dataclass
class PrintedSign:
    """Where a sign stands in the source."""

    source: int  # an index into `Score.sources`
    staff: int
    top: float  # this and the next two are the staff's
    bottom: float
    staff_space: float
    left: float
    right: float
    has_detached_part: bool  # the 8 of a clef

    @classmethod
    def on(
        cls, source: SourceSystem, staff: int, left: float, right: float, *, detached: bool = False
    ) -> "PrintedSign":
        own = source.system.staves[staff]
        return cls(source.index, staff, own.top, own.bottom, own.space, left, right, detached)

    @property
    def width(self) -> float:
        return self.right - self.left


@dataclass
class StaffSign:
    """One sign for one staff: copied from the print, drawn from the font, or neither."""

    width: float = 0.0
    printed: PrintedSign | None = None
    drawn: list[glyphs.PlacedGlyph] = field(default_factory=list)


@dataclass
class SignColumns:
    """Columns of signs, each with a sign for every staff shown. An empty last column is empty staff."""

    columns: list[list[StaffSign]] = field(default_factory=list)
    width: float = 0.0

    def add(self, column: list[StaffSign]) -> None:
        if width := max(sign.width for sign in column):
            self.columns.append(column)
            self.width += width

    def padded(self, width: float) -> "SignColumns":
        """Return these signs with so much empty staff after them."""
        columns = [*filter(None, self.columns), []]
        return SignColumns(columns, self.width + width) if width > MIN_PADDING else self


class SignCatalogue:
    """Every clef, key and metre that the score prints in a header."""

    def __init__(self, bars: list[SourceMeasure]) -> None:
        self._prints: dict[Hashable, list[PrintedSign]] = defaultdict(list)  # by kind, staff lines and value
        # By system and staff: the clef and key as printed there, and what they say if they may be used again.
        self._own: dict[tuple[int, int], tuple[PrintedSign, PrintedSign]] = {}
        self._reusable: dict[tuple[int, int], tuple[Clef | None, int | None]] = {}
        self._headers: dict[Hashable, SignColumns] = {}
        for before, bar in zip([None, *bars], bars, strict=False):
            if bar.first and bar.source.system.header:
                self._collect(bar, before.opening.keys if before else bar.opening.keys)

    def header(
        self, bar: SourceMeasure, state: SignsInForce, staves: tuple[int, ...], metre: Metre | None
    ) -> SignColumns:
        """Return the header of a line. A staff in doubt gets none: a wrong one would be worse."""
        name = (bar.source.index, bar.first, state, bar.doubtful, staves, metre)
        if name not in self._headers:
            pairs = [self._clef_and_key(bar, state, staff) for staff in staves]
            signs = SignColumns()
            signs.add([clef for clef, _ in pairs])
            signs.add([key for _, key in pairs])
            if metre:
                signs.add([self._metre(bar.source, staff, metre) for staff in staves])
            self._headers[name] = signs
        return self._headers[name]

    def changes(
        self, bar: SourceMeasure, old: SignsInForce, new: SignsInForce, staves: tuple[int, ...]
    ) -> SignColumns:
        """Return the signs that lead from one state to another."""
        signs = SignColumns()
        if old == new:
            return signs
        source = bar.source
        clefs, keys = [], []
        for k in staves:
            clef, key, old_key = new.clefs[k], new.keys[k], old.keys[k]
            if k in bar.doubtful:
                clef = key = None
            if clef and old.clefs[k] not in (None, clef):
                clefs.append(self._clef(source, k, clef))
            else:
                clefs.append(StaffSign())
            if key is not None and old_key not in (None, key):
                keys.append(self._key(source, k, clef, key, old_key or 0))
            else:
                keys.append(StaffSign())
        signs.add(clefs)
        signs.add(keys)
        if new.metre and old.metre not in (None, new.metre):
            signs.add([self._metre(source, staff, new.metre) for staff in staves])
        return signs

    def _collect(self, bar: SourceMeasure, keys_before: tuple[int | None, ...]) -> None:
        """Enter the signs of the header before a system's first measure."""
        source, header, state = bar.source, bar.source.system.header, printed_header(bar)
        assert header is not None
        for k, staff in enumerate(source.system.staves):
            clef, key = state.clefs[k], state.keys[k]
            clef_end = source.snap(header.clef_end, k) if source.prints_clef else BRACE_END
            key_ends = [
                s.right for s in source.system.signs if (s.kind, s.role, s.staff) == ("key", "header", k)
            ]
            key_end = max(clef_end, source.snap(max(key_ends, default=header.key_end), k))
            key_end = key_end if key != 0 and source.prints_clef_or_key else clef_end
            detached = any(
                g.staff == k and g.area[2] < clef_end and g.area[1] > staff.bottom
                for g in source.marks.header
            )
            own_clef = PrintedSign.on(
                source, k, BRACE_END, clef_end, detached=detached or bool(clef and clef[1])
            )
            own_key = PrintedSign.on(source, k, clef_end, key_end)
            self._own[source.index, k] = own_clef, own_key
            # Where the key has just changed, the header may hold naturals, which are stale further on.
            if keys_before == state.keys:
                self._reusable[source.index, k] = clef, key
            if (
                k not in bar.doubtful
                and clef
                and clef_end > MIN_CLEF_END
                and not _has_ink_before_clef(source, k)
            ):
                self._prints["clef", len(staff.lines), clef].append(own_clef)
                if key and own_key.width > MIN_ACCIDENTAL_WIDTH * abs(key):
                    self._prints["key", len(staff.lines), clef[0], key].append(own_key)
        for sign in source.system.signs:
            sure = sign.confidence >= MIN_SIGN_CONFIDENCE
            if sign.metre and sign.role == "header" and sure and sign.metre == state.metre:
                left = source.snap(sign.left - METRE_MARGIN, sign.staff, METRE_SNAP_DISTANCE)
                right = source.snap(sign.right, sign.staff)
                lines = len(source.system.staves[sign.staff].lines)
                self._prints["metre", lines, sign.metre].append(
                    PrintedSign.on(source, sign.staff, left, right)
                )

    def _clef_and_key(
        self, bar: SourceMeasure, state: SignsInForce, staff: int
    ) -> tuple[StaffSign, StaffSign]:
        source, clef, key = bar.source, state.clefs[staff], state.keys[staff]
        if staff in bar.doubtful:
            return StaffSign(NO_HEADER_WIDTH), StaffSign()
        # The system's own header is right wherever it still holds, even if it was misread or not read at all.
        holds = self._reusable.get((source.index, staff)) == (clef, key)
        if clef is None or key is None or (holds and (bar.first or not _has_ink_before_clef(source, staff))):
            own_clef, own_key = self._own[source.index, staff]
            return StaffSign(own_clef.width, own_clef), StaffSign(own_key.width, own_key)
        if not source.prints_clef:  # its key is given as the edition would, with no clef
            return StaffSign(), self._key(source, staff, clef, key, 0)
        return self._clef(source, staff, clef), self._key(source, staff, clef, key, 0)

    def _clef(self, source: SourceSystem, staff: int, clef: Clef) -> StaffSign:
        lines = len(source.system.staves[staff].lines)
        # A treble clef on one line or on tablature can only be a guess.
        drawn = glyphs.clef(clef, lines) if lines == 5 or not clef[0][-1].isdigit() else (0.0, [])
        return self._nearest(source, staff, ("clef", lines, clef), drawn)

    def _key(self, source: SourceSystem, staff: int, clef: Clef | None, key: int, cancels: int) -> StaffSign:
        name = ("key", len(source.system.staves[staff].lines), clef and clef[0], key)
        # A printed signature much wider than its accidentals holds naturals too, which are stale elsewhere.
        max_width = MAX_ACCIDENTAL_WIDTH * abs(key) + MAX_KEY_PADDING
        return self._nearest(source, staff, name, glyphs.key(key, clef, cancels), max_width)

    def _metre(self, source: SourceSystem, staff: int, metre: Metre) -> StaffSign:
        lines = len(source.system.staves[staff].lines)
        return self._nearest(source, staff, ("metre", lines, metre), glyphs.metre(metre, lines))

    def _nearest(
        self,
        source: SourceSystem,
        staff: int,
        name: Hashable,
        fallback: glyphs.FontSign,
        max_width: float = MAX_SIGN_WIDTH,
    ) -> StaffSign:
        """Return the nearest print of a sign, on the same staff if there is one, or else the font's."""
        prints = self._prints.get(name, [])
        here = bisect_left(prints, source.index, key=lambda one: one.source)
        found: list[PrintedSign] = []
        for side in (range(here - 1, -1, -1), range(here, len(prints))):
            usable = (prints[k] for k in side if prints[k].width < max_width * prints[k].staff_space)
            _, nearest = next(groupby(usable, lambda one: one.source), (None, ()))
            found += sorted(nearest, key=lambda one: one.staff)
        size = source.system.staves[staff].space
        if not found:
            return StaffSign(fallback[0] * size, None, fallback[1])
        best = min(
            found,
            key=lambda one: abs(one.source - source.index) + OTHER_STAFF_DISTANCE * (one.staff != staff),
        )
        return StaffSign(best.width * size / best.staff_space, best)


def _has_ink_before_clef(source: SourceSystem, staff: int) -> bool:
    """An incipit, or a number that touches the staff, is not for later lines."""
    clefs = (s for s in source.system.signs if (s.kind, s.role, s.staff) == ("clef", "header", staff))
    return any(clef.left > MAX_CLEF_INDENT for clef in clefs)
