"""Reads one page as music before the rest of its score is known. The whole score may prove it wrong."""

from collections.abc import Sequence
from copy import deepcopy
from itertools import takewhile
from pathlib import Path

from engine.count_checks import check_counts
from engine.folder import read_symbols
from engine.layout import Layout, Measure, Page, Tempo
from engine.music import measure_lengths
from engine.numbering import set_full_length
from engine.prepare_page import dispensable
from engine.recognise import settle_signs
from engine.words import read_directions


def read_provisionally(page: Page, index: int, folder: Path, before: Page | None) -> None:
    """Fill in the measures of the page at a position in `folder`.

    `before` is the last page of music, read in this way. Its metre, tempo and bar numbers carry on.
    """
    alone = Layout(pages=[page])
    measures = list(alone.measures())
    if not measures:
        return
    earlier = list(Layout(pages=[before]).measures()) if before else []
    together = Layout(pages=[deepcopy(before), page]) if before else alone
    settle_signs(together)
    for measure in measures:
        if earlier and measure.metre is None:
            measure.metre = earlier[-1].metre
            set_full_length(measure)
    with dispensable("The tempos and jumps"):
        read_directions(together)
    if index and not earlier and not any(sign.kind == "metre" for sign in page.systems[0].signs):
        measures[0].movement = None  # it opens only what has been read
    with dispensable("The lengths of short bars"):
        measure_lengths(alone, [read_symbols(folder, index)])
    check_counts(alone)
    measures = list(alone.measures())  # a bar line may have been mended
    if earlier and measures[0].movement is None:
        measures[0].tempo = measures[0].tempo or tempo_after(earlier)
        _number_on(measures, earlier[-1])


def tempo_after(measures: Sequence[Measure]) -> Tempo | None:
    """Return the last tempo that the last movement of these measures states."""
    for measure in reversed(measures):
        if measure.tempo or measure.movement is not None:
            return measure.tempo
    return None


def _number_on(measures: list[Measure], last: Measure) -> None:
    counted = (last.number or 0) + last.bars - 1
    for measure in takewhile(lambda measure: measure.movement is None, measures):
        if measure.number is not None:
            measure.number += counted
