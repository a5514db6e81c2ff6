"""What is kept on disk so that a score opens without being read whole."""

import pickle
import shutil
from pathlib import Path

import msgspec
import pytest
from msgspec.structs import replace

from engine.folder import strips_folder
from stand.library import Library
from stand.reading import plan_cache, stored_score
from stand.reading.model import ViewRequest
from stand.reading.plan_cache import PlanCache
from stand.reading.planner import ScorePlanner
from stand.reading.store_ahead import StoreAhead, store_newest, usual_order
from stand.reading.views import Views
from tests.support.reading import correct_measure

VIEW = ViewRequest(820, 1150, staff_size=32)


@pytest.fixture
def stored(library, sample) -> Path:
    PlanCache(library).store(usual_order(library, sample.id))
    [path] = (library.cache / "scores").iterdir()
    return path


def is_read_from_disk(library, entry) -> bool:
    """Whichever way it is made, the plan must be that of the score as it is now."""
    plans = PlanCache(library)
    assert plans.view(entry.id, VIEW)[0].whole_plan() == ScorePlanner(library.score(entry.id)).plan(VIEW).plan
    return not plans.unstored


@pytest.mark.parametrize(
    "view", [VIEW, replace(VIEW, width=300, staff_size=64), replace(VIEW, view="pages", written=True)]
)
def test_a_stored_score_is_planned_and_painted_alike_without_its_layout(
    library, sample, stored, monkeypatch, view
):
    fresh = ScorePlanner(library.score(sample.id)).plan(view)
    monkeypatch.delattr("stand.library.store.read_layout")
    with Library(library.root) as reopened:
        planner, _ = PlanCache(reopened).view(sample.id, view)
        key = fresh.plan.lines[-1].key
        assert (planner.painter(key)() == fresh.painters[key]()).all()
        assert planner.whole_plan() == fresh.plan
        assert planner.painter("0" * len(key)) is None


@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:-9], lambda data: data[::-1]])
def test_a_damaged_file_is_made_again(library, sample, stored, damage):
    stored.write_bytes(damage(stored.read_bytes()))
    assert not is_read_from_disk(library, sample)
    assert not stored.exists()


def test_a_correction_outdates_it(library, sample, stored):
    assert is_read_from_disk(library, sample)
    correct_measure(library, sample.id, 1, line_break="force")
    assert not is_read_from_disk(library, sample)


def test_other_code_outdates_it(library, sample, stored, monkeypatch):
    monkeypatch.setattr(plan_cache, "code_version", lambda: "another")
    assert not is_read_from_disk(library, sample)


def test_strips_that_were_deleted_are_cut_again(library, sample, stored):
    shutil.rmtree(strips_folder(library.folder(sample.id)))
    planner, _ = PlanCache(library).view(sample.id, VIEW)
    assert planner.painter(planner.whole_plan().lines[2].key)().min() < 50


def test_nothing_but_plain_data_is_read():
    with pytest.raises(pickle.UnpicklingError, match="no place"):
        stored_score._Unpickler(
            pickle.dumps(Path("x")), stored_score._Reader(msgspec.msgpack.encode([]))
        ).load()


def test_new_scores_and_orders_that_were_opened_are_stored_ahead(library, sample):
    views, without_repeats = Views(library), replace(VIEW, repeats=False)
    views.plans.view(sample.id, without_repeats)
    StoreAhead(library, views.plans, views.priorities).catch_up()
    later = PlanCache(library)
    for view in (VIEW, without_repeats):
        later.view(sample.id, view)
    assert not later.unstored


def test_a_line_is_found_without_planning_again_after_its_score_has_left_the_memory(
    library, sample, stored, monkeypatch
):
    monkeypatch.setattr(plan_cache, "CACHED_PAGES", 1)
    plans = PlanCache(library)
    first, _ = plans.view(sample.id, VIEW)
    line = first.whole_plan().lines[-1]
    plans.view(sample.id, replace(VIEW, repeats=False))
    second, _ = plans.view(sample.id, VIEW)
    assert second.played is not first.played
    monkeypatch.setattr(second, "indices", None)
    assert second.painter(line.key)().shape == (line.height, line.width)


def test_reading_ahead_leaves_the_first_line_no_strip_to_decode(library, sample, stored, monkeypatch):
    views = Views(library)
    views._read_beginning(sample.id)
    monkeypatch.delattr("stand.reflow.score.read_pictures")
    planner, _ = views.plans.view(sample.id, VIEW)
    assert all(paint().min() < 50 for _, paint in planner.pictures(planner.setter.index_of(0)))


def test_a_cache_that_cannot_be_written_starts_no_worker_and_stops_no_music(library, sample, monkeypatch):
    library.cache.mkdir(exist_ok=True)
    (library.cache / "scores").write_text("in the way")
    monkeypatch.delattr("stand.reading.store_ahead.WorkerPool")
    store_newest(library)
    assert not is_read_from_disk(library, sample)
