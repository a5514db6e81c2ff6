import multiprocessing
import os
import threading
import time

import pytest

from engine.errors import StandError
from engine.workers import WorkerFailure, WorkerPool


def act(job: str) -> int:
    if job == "crash":
        os._exit(9)
    if job == "hang":
        time.sleep(3600)
    if job == "raise":
        raise StandError("the disk is full")
    return os.getpid()


def test_jobs_are_spread_over_the_workers_which_then_end() -> None:
    with WorkerPool(2) as pool:
        results = dict(pool.run(act, ["work"] * 6))
    assert sorted(results) == list(range(6))
    assert len(set(results.values()) - {os.getpid()}) == 2
    assert not set(results.values()) & {child.pid for child in multiprocessing.active_children()}


def test_a_crash_loses_only_its_own_job() -> None:
    with WorkerPool(1) as pool:
        results = dict(pool.run(act, ["work", "crash", "work"]))
    assert [isinstance(results[index], WorkerFailure) for index in range(3)] == [False, True, False]


def test_a_hung_job_is_stopped_and_the_next_is_started() -> None:
    with WorkerPool(1, timeout=0.2) as pool:
        results = [result for _, result in pool.run(act, ["hang", "hang"])]
    assert [result.cause for result in results] == ["reading it took more than 0.2 seconds"] * 2


def test_an_exception_reaches_the_caller() -> None:
    with WorkerPool(2) as pool, pytest.raises(StandError, match="disk is full"):
        list(pool.run(act, ["hang", "raise"]))


def test_workers_start_from_a_thread_too() -> None:
    results = []

    def run() -> None:
        with WorkerPool(1) as pool:
            results.extend(pool.run(abs, [-3]))

    thread = threading.Thread(target=run)
    thread.start()
    thread.join()
    assert results == [(0, 3)]


def count_then(job: str, progress) -> int:
    for done in range(3):
        progress(done, 2)
    return act(job)


def use_a_pool(job: int) -> object:
    with WorkerPool(1) as pool:
        return pool.run_one(abs, job)


def test_progress_arrives_in_order_before_the_result() -> None:
    reports = []
    with WorkerPool(1) as pool:
        result = pool.run_with_progress(count_then, "work", lambda *each: reports.append(each), lambda: True)
    assert reports == [(0, 2), (1, 2), (2, 2)]
    assert isinstance(result, int)


def test_a_job_that_is_no_longer_wanted_is_stopped_and_the_pool_goes_on() -> None:
    reports, others = [], set(multiprocessing.active_children())
    with WorkerPool(1) as pool:
        result = pool.run_with_progress(count_then, "hang", lambda *r: reports.append(r), lambda: not reports)
        assert result is None
        assert set(multiprocessing.active_children()) <= others
        assert pool.run_one(abs, -3) == 3


def test_a_job_of_a_nested_pool_may_start_workers() -> None:
    with WorkerPool(1, nested=True) as pool:
        assert pool.run_one(use_a_pool, -3) == 3
