"""How a set's item is played: its repeats and cuts, and the settings that it takes over from its score."""

from collections.abc import Iterable
from typing import NamedTuple

from msgspec.structs import replace

from engine.unfold import list_repeats, unfold
from stand.library import CorrectedScore, Library
from stand.library.places import Place, measure_at
from stand.library.practice import PRACTICE, Practice
from stand.sets.apply_practice import apply_practice
from stand.sets.model import Item
from stand.timeline import Moment, timeline


class Omissions(NamedTuple):
    """What the player leaves out, by measure."""

    repeats_off: list[int]  # the last measure of each repeat that is not taken
    cuts: list[tuple[int, int]]


def find_omissions(
    score: CorrectedScore, repeats: bool, repeats_off: Iterable[Place], cuts: Iterable[tuple[Place, Place]]
) -> Omissions:
    """Find stored places in the score as it is now. The arguments are as in an `Item`."""
    layout = score.layout
    if repeats:
        off = [found for place in repeats_off if (found := measure_at(layout, place)) is not None]
    else:
        off = [repeat.last for repeat in list_repeats(layout, score.measures)]
    ends = [(measure_at(layout, first), measure_at(layout, last)) for first, last in cuts]
    return Omissions(off, [(first, last) for first, last in ends if first is not None and last is not None])


def item_practice(library: Library, item: Item) -> Practice:
    """An item's own choices replace those made when the score is read by itself."""
    alone = library.read(item.entry or "", PRACTICE)
    return replace(
        alone,
        tempo=item.tempo or alone.tempo,
        follow_timing=alone.follow_timing and item.tempo is None,
        repeats=item.repeats,
        repeats_off=item.repeats_off,
    )


def item_moments(score: CorrectedScore, item: Item, practice: Practice) -> list[Moment]:
    """Return the measures of a piece as the clock will play them."""
    off, cuts = find_omissions(score, item.repeats, item.repeats_off, item.cuts)
    written = timeline(score.layout, unfold(score.layout, off, cuts, score.measures))
    return list(apply_practice(score.layout, written, practice))
