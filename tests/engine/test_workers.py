import multiprocessing
import os
import threading
import time

import pytest

from engine.errors import StandError
from engine.workers import Lost, Workers


def act(job: str) -> int:
    if job == "crash":
        os._exit(9)
    if job == "hang":
        time.sleep(3600)
    if job == "raise":
        raise StandError("the disk is full")
    return os.getpid()


def test_jobs_are_spread_over_the_workers_which_then_end() -> None:
    with Workers(2) as pool:
        results = dict(pool.run(act, ["work"] * 6))
    assert sorted(results) == list(range(6))
    assert len(set(results.values()) - {os.getpid()}) == 2
    assert not set(results.values()) & {child.pid for child in multiprocessing.active_children()}


def test_a_crash_loses_only_its_own_job() -> None:
    with Workers(1) as pool:
        results = dict(pool.run(act, ["work", "crash", "work"]))
    assert [isinstance(results[index], Lost) for index in range(3)] == [False, True, False]


def test_a_hung_job_is_stopped_and_the_next_is_started() -> None:
    with Workers(1, patience=0.2) as pool:
        results = [result for _, result in pool.run(act, ["hang", "hang"])]
    assert results == [Lost("reading it took more than 0.2 seconds")] * 2


def test_an_exception_reaches_the_caller() -> None:
    with Workers(2) as pool, pytest.raises(StandError, match="disk is full"):
        list(pool.run(act, ["hang", "raise"]))


def test_workers_start_from_a_thread_too() -> None:
    results = []

    def run() -> None:
        with Workers(1) as pool:
            results.extend(pool.run(abs, [-3]))

    thread = threading.Thread(target=run)
    thread.start()
    thread.join()
    assert results == [(0, 3)]
