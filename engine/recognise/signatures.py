"""Read clefs, key signatures and metres, by the grammar that each obeys."""

import math
from itertools import combinations

import numpy as np

from engine.layout import Header, Metre, Sign, SignKind, SignRole, System
from engine.recognise.spotting import Spot, logit
from engine.recognise.vocabulary import CLEFS

SHARPS = (3, 0, 4, 1, 5, 2, 6)  # F C G D A E B, as letters above C
COMMON_METRES = [(2, 4), (3, 4), (4, 4), (2, 2), (3, 8), (6, 8), (9, 8), (12, 8), (3, 2), (6, 4)]
METRES = [(beats, unit) for beats in (*range(1, 16), 18, 24) for unit in (1, 2, 4, 8, 16, 32)]
CHANGE, PLAIN_CHANGE, LATE_CHANGE = 1.5, 3.0, 5.0  # log odds at a double bar, a single one, and none
LEADING = 4.5  # spaces from a bar line within which a clef may be the first thing in its measure
LONGEST_SIGNATURE = 26.0  # spaces, with naturals and a metre


def read_signatures(system: System, spots: list[Spot]) -> None:
    """Fill in the system's signs and header. Its measures are known."""
    staves = range(len(system.staves))
    notes = [s for s in spots if s.family in ("notehead", "rest") and s.score > 0.75]
    clefs = _clefs(system, spots, notes)
    system.signs += clefs
    clef_end = max((sign.right for sign in clefs if sign.role == "header"), default=0.0)
    header = Header(clef_end, clef_end, clef_end)
    edges = [0.0, *(measure.right for measure in system.measures)]
    for left, right in zip(edges, [*edges[1:], system.length + 1], strict=True):
        start = left if left else clef_end
        firsts = [min((s.x for s in notes if s.staff == k and s.x > start), default=right) for k in staves]
        # A signature on one staff can be taken for a note, but seldom on all.
        end = min(sorted(firsts)[len(firsts) // 2], right, left + LONGEST_SIGNATURE)
        near = [s for s in spots if left < s.x < end and abs(s.step) < 9]
        role: SignRole = "header" if not left else "courtesy" if left == edges[-1] else "change"
        in_force = [_clef_at(clefs, k, end) for k in staves]
        plain = any(m.right == left and m.bar_line == "single" for m in system.measures) and role == "change"
        keys = _keys(near, notes, in_force, role, PLAIN_CHANGE if plain else CHANGE)
        metres = _metres(near, len(staves), role)
        system.signs += keys + metres
        within = [s for s in spots if end + 1 < s.x < right and s.kind.startswith("key") and s.score > 0.3]
        if len(within) >= 2 * len(staves):  # old editions change key before an upbeat
            for sign in _keys(
                within, notes, [_clef_at(clefs, k, within[0].x) for k in staves], "change", LATE_CHANGE
            ):
                sign.late = True
                system.signs.append(sign)
        if not left:
            header.key_end = max([clef_end, *(sign.right for sign in keys)])
            header.end = max([header.key_end, *(sign.right for sign in metres)])
    system.header = header if clef_end else None
    system.signs.sort(key=lambda sign: sign.left)


def _sign(kind: SignKind, role: SignRole, staff: int, spots: list[Spot], confidence: float) -> Sign:
    left, right = round(min(s.left for s in spots), 2), round(max(s.right for s in spots), 2)
    return Sign(kind, staff, left, right, role, confidence=round(confidence, 3))


def _clefs(system: System, spots: list[Spot], notes: list[Spot]) -> list[Sign]:
    signs = []
    for staff in range(len(system.staves)):
        found = [s for s in spots if s.staff == staff and s.kind in CLEFS and s.x > 0]
        opening = max((s for s in found if s.x < 4.5), key=lambda s: s.score, default=None)
        opening = opening or next((s for s in found if s.x < 9 and s.score > 0.5), None)
        last_note = max((s.x for s in notes if s.staff == staff), default=system.length)
        for spot in found:
            rival = any(o is not spot and abs(o.x - spot.x) < 1.6 and o.score > spot.score for o in found)
            # A whole note, or a chord under a tie, can pass for a bass clef.
            rival |= any(
                n.staff == staff
                and abs(n.x - spot.x) < 0.8
                and abs(n.step) < 5
                and n.score > spot.score - 0.1
                for n in notes
            )
            if spot is opening or (spot.chance(*CLEFS[:9]) > 0.55 and spot.x > 4.5 and not rival):
                at_end = spot.x > max(last_note, system.measures[-1].right - 5)
                role: SignRole = "header" if spot is opening else "courtesy" if at_end else "change"
                sign = _sign("clef", role, staff, [spot], spot.chance(spot.kind))
                sign.clef = spot.kind.removesuffix("-8").removesuffix("+8")
                sign.octave = ("+" in spot.kind) - ("-" in spot.kind)
                edge = max(measure.left for measure in system.measures if measure.left <= spot.x)
                before = [s for s in spots if s.staff == staff and edge < s.x < spot.left and s.score > 0.3]
                start = max(
                    [edge, *(s.right for s in before if s.kind.startswith(("key", "timeSig", *CLEFS)))]
                )
                played = any(s.family in ("notehead", "rest") and abs(s.step) < 12 for s in before)
                sign.leads = role == "change" and not played and spot.left - start < LEADING
                signs.append(sign)
    return signs


def _clef_at(clefs: list[Sign], staff: int, x: float) -> str | None:
    return next((c.clef for c in reversed(clefs) if c.staff == staff and c.left < x), None)


def _middle_letter(clef: str | None) -> int | None:
    if not clef or not clef[1].isdigit():
        return None
    return {"G": 4, "F": 3, "C": 0}[clef[0]] + 2 * (3 - int(clef[1]))


def _key_readings(spots: list[Spot], clef: str | None) -> dict[int, tuple[float, list[Spot]]]:
    """Return, for each key, the log odds of its best match to the accidentals, and those it uses."""
    readings: dict[int, tuple[float, list[Spot]]] = {0: (0.0, [])}
    middle = _middle_letter(clef)
    for sense, name in ((1, "Sharp"), (-1, "Flat")):
        # Matches so far, by the index of the last spot that they use.
        matches: dict[int, tuple[float, list[Spot]]] = {-1: (0.0, [])}
        for count, letter in enumerate(SHARPS[::sense], 1):
            grown = {last: (odds - 2.5, used) for last, (odds, used) in matches.items()}
            for index, spot in enumerate(spots):
                gain = logit(spot.chance(f"key{name}") + 0.1 * spot.chance(f"accidental{name}"), 4)
                off = 0 if middle is None else abs((middle + spot.step - letter + 3) % 7 - 3)
                gain += (0.8, -0.7, -2.5, -2.5)[off]
                for last, (odds, used) in matches.items():
                    apart = max(0.0, spot.x - used[-1].x - 2.2) if used else 0.0
                    if last < index and odds + gain - 2 * apart > grown.get(index, (-99.0,))[0]:
                        grown[index] = odds + gain - 2 * apart, [*used, spot]
            matches = grown
            readings[sense * count] = max(matches.values(), key=lambda match: match[0])
    return readings


def _has_note(accidental: Spot, notes: list[Spot]) -> bool:
    level = (note for note in notes if (note.staff, note.step) == (accidental.staff, accidental.step))
    return any(note.x > accidental.x and note.left - accidental.right < 0.7 for note in level)


def _keys(
    near: list[Spot], notes: list[Spot], clefs: list[str | None], role: SignRole, least: float
) -> list[Sign]:
    """Read one key across the staves. Outside a header, each staff needs `least` log odds for it."""
    signs = [s for s in near if s.family == "accidental"]
    if least > CHANGE or len(signs) == 1:
        signs = [s for s in signs if not _has_note(s, notes)]
    if not any(s.chance("keySharp", "keyFlat", "keyNatural") > 0.1 for s in signs):
        return []
    pitched = [k for k, clef in enumerate(clefs) if clef not in ("TAB", "percussion")]
    readings = {k: _key_readings([s for s in signs if s.staff == k], clefs[k]) for k in pitched}
    totals = {key: sum(own[key][0] for own in readings.values()) for key in range(-7, 8)}
    shared, second = sorted(totals, key=lambda key: -totals[key])[:2]
    naturals = [s for s in signs if s.chance("keyNatural") > 0.4]
    if role != "header":
        cancels = [sum(logit(s.chance("keyNatural"), 4) for s in naturals if s.staff == k) for k in pitched]
        support = [
            max(odds for odds, _ in readings[k].values()) + c for k, c in zip(pitched, cancels, strict=True)
        ]
        if not support or np.mean(np.minimum(support, 1.9 * least)) < least:
            return []
    found = []
    for staff, own in readings.items():
        best = max(own, key=lambda key: own[key][0])
        # Transposing instruments have keys of their own; a keyboard's two staves never do.
        key = (
            best
            if len(pitched) > 2 and own[best][0] - own[shared][0] > (4 if len(pitched) < 5 else 2)
            else shared
        )
        used = own[key][1] + [s for s in naturals if s.staff == staff]
        if not used and key == shared:  # too faint here: it stands where the other staves have it
            used = next((other[key][1] for other in readings.values() if other[key][1]), naturals)
        if used:
            found.append(_sign("key", role, staff, used, 1 / (1 + math.exp(totals[second] - totals[shared]))))
            found[-1].key = key
    return found


def number_odds(digits: list[Spot], number: int) -> float:
    """Return the log chance that the digits, from left to right, spell the number."""
    text = str(number)
    absent = [math.log(1.01 - min(1.0, spot.score)) for spot in digits]
    best = sum(absent) - 3.5 * len(text)
    for picked in combinations(range(len(digits)), len(text)):
        spelt = sum(
            math.log(digits[i].chance(f"timeSig{d}") + 0.004) - absent[i]
            for i, d in zip(picked, text, strict=True)
        )
        best = max(best, sum(absent) + spelt)
    return best


def _metres(near: list[Spot], staves: int, role: SignRole) -> list[Sign]:
    marks = [s for s in near if s.kind.startswith("timeSig") and abs(s.step) < 4]
    if not marks:
        return []
    anchor = max(marks, key=lambda s: s.score)
    marks = [s for s in marks if abs(s.x - anchor.x) < 2.6]
    totals: dict[Metre, float] = {metre: 0.0 if metre in COMMON_METRES else -3.0 for metre in METRES}
    presence = 0.0
    for staff in range(staves):
        own = [s for s in marks if s.staff == staff]
        upper, lower = (
            [s for s in own if side * s.step > 0 and s.kind[-1].isdigit()][:4] for side in (1, -1)
        )
        letters = {
            metre: max((s.chance(kind) for s in own), default=0.0)
            for metre, kind in (((4, 4), "timeSigCommon"), ((2, 2), "timeSigCutCommon"))
        }
        beats, units = (
            {n: number_odds(row, n) for n in {m[i] for m in METRES}} for i, row in enumerate((upper, lower))
        )
        for metre in METRES:
            totals[metre] += math.log(
                math.exp(beats[metre[0]] + units[metre[1]]) + letters.get(metre, 0) + 1e-4
            )
        presence += max(
            sum(letters.values()), sum(max((s.score for s in row), default=0) for row in (upper, lower)) / 2
        )
    if presence / staves < (0.35 if role == "header" else 0.55):
        return []
    metre = max(totals, key=lambda m: totals[m])
    confidence = float(1 / np.exp(np.array(list(totals.values())) - totals[metre]).sum())
    strong = [s for s in marks if s.score >= min(0.3, anchor.score)]
    signs = [
        _sign("metre", role, k, [s for s in strong if s.staff == k] or strong, confidence)
        for k in range(staves)
    ]
    for sign in signs:
        sign.metre = metre
    return signs
