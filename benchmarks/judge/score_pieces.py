"""Scores each piece on whether it could be played from first bar to last with no correction.

`whole` is the share of pieces with no fault, `safe` the share that are whole or carry a doubt, and `quiet`
the share of whole pieces that carry none.
"""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise

from benchmarks.judge.alignment import align
from benchmarks.judge.bar_readers import JudgedBar, layout_bars, volume_bars
from benchmarks.judge.documents import Json
from benchmarks.judge.hit_counts import HitCounts
from benchmarks.judge.score_layout import score_page

SAME_PITCHES_GAIN = 4  # for aligning bars; a pair gains 1, and so does an equal key, metre or length


@dataclass
class JudgedPiece:
    """A piece's written bars, and their indices as played."""

    bars: list[JudgedBar]
    order: list[int]


def score_volume(layout: Json, transcribed: list[JudgedBar], truth: Json, counts: HitCounts) -> list[str]:
    """Score each piece of a volume, and return a line for each that has a fault.

    `transcribed` is Stand's MusicXML, whose notes show where each piece lies in the layout.
    """
    measures = _measures_with_doubt(layout)
    found, wanted = layout_bars(layout), volume_bars(truth)
    if len(transcribed) == len(found):
        for bar, with_notes in zip(found, transcribed, strict=True):
            bar.notes = with_notes.notes
    first_bar = [0, *accumulate(m.get("bars", 1) for m, _ in measures)]
    played = [bar for m in layout.get("play_order", []) for bar in range(first_bar[m], first_bar[m + 1])]
    movements = {first_bar[k] for k, (m, _) in enumerate(measures) if m.get("movement") is not None} | {0}
    doubts = [first_bar[k] for k, (_, doubted) in enumerate(measures) if doubted]
    lines = []
    for piece, bars, (start, end) in zip(truth["pieces"], wanted, _piece_ranges(found, wanted), strict=True):
        if "unsure" in piece:
            continue
        found_piece = JudgedPiece(found[start:end], [k - start for k in played if start <= k < end])
        checks = _compare(found_piece, JudgedPiece(bars, piece["play_order"]))
        checks["start"] = movements & set(range(start, max(end, start + 1))) == {start}
        if faults := _count_piece(checks, any(start <= k < end for k in doubts), counts):
            lines.append(f"{piece['name']}, from bar {start} of the volume: {faults}")
    return lines


def score_document(layout: Json, truth: Json, counts: HitCounts) -> list[str]:
    """Score a short document, labelled page by page, as one piece."""
    measures = _measures_with_doubt(layout)
    pages, here = dict(enumerate(layout["pages"], 1)), HitCounts()
    for page in truth["pages"]:
        score_page(pages.get(page["page"]), page, here)
    facts = {
        "play_order": layout.get("play_order"),
        "total_bars": sum(m.get("bars", 1) for m, _ in measures),
        "movements": sum(m.get("movement") is not None for m, _ in measures[1:]) + 1,
        "metres": [m.get("metre") for m, _ in measures],
        "turn": max((page.get("turn", 0) for page in layout["pages"]), default=0),
    }
    wanted = {"movements": 1, "turn": 0} | truth
    checks = {"layout": here.figures()["pages"] == 1}
    checks |= {name: value == wanted[name] for name, value in facts.items() if name in wanted}
    # A page shown whole misleads nobody.
    faults = _count_piece(checks, not measures or any(doubted for _, doubted in measures), counts)
    return [faults] if faults else []


def _measures_with_doubt(layout: Json) -> list[tuple[Json, bool]]:
    """Return each measure, and whether it, its system or its page carries a doubt."""
    return [
        (measure, any(place.get("doubts") for place in (measure, system, page)))
        for page in layout["pages"]
        for system in page["systems"]
        for measure in system["measures"]
    ]


def _count_piece(checks: dict[str, bool], doubted: bool, counts: HitCounts) -> str:
    """Count one piece, and name its faults."""
    faults = [name for name, value in checks.items() if not value]
    counts.check("whole", not faults)
    counts.check("safe", not faults or doubted)
    if not faults:
        counts.check("quiet", not doubted)
    return ", ".join(faults) + (", with no doubt" if faults and not doubted else "")


def _pitches(bar: JudgedBar) -> Counter[int]:
    return Counter(note[0] for note in bar.notes.elements())


def _piece_ranges(found: list[JudgedBar], wanted: list[list[JudgedBar]]) -> list[tuple[int, int]]:
    """Return the range of found bars that each piece takes. Unpaired bars go to the piece before."""
    flat = [(k, bar) for k, bars in enumerate(wanted) for bar in bars]
    found_pitches, wanted_pitches = [_pitches(bar) for bar in found], [_pitches(bar) for _, bar in flat]

    def gain(i: int, j: int) -> float:
        a, b = found[i], flat[j][1]
        note_count = found_pitches[i].total() + wanted_pitches[j].total()
        shared = 2 * (found_pitches[i] & wanted_pitches[j]).total() / max(1, note_count)
        return (
            1
            + SAME_PITCHES_GAIN * shared
            + (a.keys[:1] == b.keys)
            + (a.metre == b.metre)
            + (a.length == b.length)
        )

    starts = [len(found)] * len(wanted)
    for i, j in align(range(len(found)), range(len(flat)), gain):
        starts[flat[j][0]] = min(starts[flat[j][0]], i)
    starts = list(accumulate(reversed(starts), min))[::-1]
    return list(pairwise([0, *starts[1:], len(found)]))


def _compare(found: JudgedPiece, wanted: JudgedPiece) -> dict[str, bool]:
    """Compare the count of bars, the key and the metre of each, and the order of play."""
    (a, a_order), (b, b_order) = _join_split_bars(found), _join_split_bars(wanted)
    checks = {"count": len(a) == len(b)}
    pairs = align(a, b, lambda x, y: 1 + (x.keys[:1] == y.keys) + (_metre_quarters(x) == _metre_quarters(y)))
    checks["keys"] = all(x.keys[:1] == y.keys for x, y in pairs)
    checks["metres"] = all(_metre_quarters(x) == _metre_quarters(y) for x, y in pairs)
    if wanted.order:
        checks["order"] = a_order == b_order
    return checks


def _metre_quarters(bar: JudgedBar) -> Fraction:
    """Return the metre's quarter notes, since editions differ on 2/2 and 4/4."""
    beats, unit = bar.metre or (0, 0)
    return Fraction(4 * beats, unit or 1)


def _join_split_bars(piece: JudgedPiece) -> tuple[list[JudgedBar], list[int]]:
    """Join the halves of each split bar, since an edition and an encoding split different ones."""
    bars: list[JudgedBar] = []
    joined: list[int] = []
    filled = Fraction(0)
    for bar in piece.bars:
        if bars and 0 < filled < filled + bar.length <= _metre_quarters(bars[-1]):
            filled += bar.length
        else:
            bars.append(bar)
            filled = bar.length
        joined.append(len(bars) - 1)
    order = piece.order or []
    same_bar = {k for k, (a, b) in enumerate(pairwise(order), 1) if b == a + 1 and joined[a] == joined[b]}
    return bars, [joined[bar] for k, bar in enumerate(order) if k not in same_bar]
