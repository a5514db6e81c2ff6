"""Rhythm searches that the workers make before a score is counted in order."""

import pytest

from engine.folder import symbols_path, write_symbols
from engine.layout import Layout
from engine.music import beat_counts
from engine.search_ahead import search_ahead
from engine.workers import WorkerPool
from tests.support.notation import notate

FULL = "C5/4 D5/4 E5/4 F5/4"
TRIPLETS = " ".join(["C5/8[t D5/8t E5/8]t"] * 4)
UNNUMBERED = TRIPLETS.replace("t", "u")
PAGES = [
    f"G4/4 | {FULL} | C5/4 D5/2 | {FULL}",
    f"{FULL} | {TRIPLETS} | {FULL}",
    f"{FULL} | {UNNUMBERED} | {FULL}",  # whoever starts here has not seen the triplets before
    f"{FULL} | C5/2 | {FULL}",
]


@pytest.fixture
def score(tmp_path):
    pages = [notate(text) for text in PAGES]
    for index, page in enumerate(pages):
        write_symbols(tmp_path, index, [page.symbols])
    return Layout(pages=[page.layout.pages[0] for page in pages]), [[page.symbols] for page in pages]


def test_counting_gives_the_same_and_repeats_only_the_wrong_guesses(score, tmp_path, monkeypatch):
    alone = beat_counts.count_beats(*score)
    with WorkerPool(2) as pool:
        searches = search_ahead(pool, score[0], tmp_path)
    repeated, search = [], beat_counts._search
    monkeypatch.setattr(beat_counts, "_search", lambda *given: repeated.append(given[0]) or search(*given))
    assert beat_counts.count_beats(*score, searches) == alone
    assert repeated == [score[0].pages[2].systems[0].measures[1]]


def test_a_page_that_fails_leaves_the_other_jobs_and_the_pool_in_order(score, tmp_path):
    symbols_path(tmp_path, 0).write_text("damaged")
    with WorkerPool(2) as pool:
        assert {question.page for question in search_ahead(pool, score[0], tmp_path)} == {2, 3}
        assert pool.run_one(abs, -1) == 1
