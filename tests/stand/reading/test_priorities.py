"""What is in view goes before what is only downloaded."""

import threading
from concurrent.futures import ThreadPoolExecutor, wait

import msgspec

from stand.reading.model import ReadingPlace, ScreenRequest, ViewRequest
from stand.reading.priorities import Priorities
from stand.reading.views import Views

PATIENCE = 60  # seconds, after which a test that would hang fails
VIEW = ViewRequest(820, 1150, staff_size=32)


class Watched(threading.Condition):
    """Tells when a thread has begun to wait."""

    def __init__(self) -> None:
        super().__init__()
        self.is_waited_for = threading.Event()

    def wait(self, timeout=None):
        self.is_waited_for.set()
        return super().wait(timeout)


def test_work_in_the_background_stops_for_urgent_work_and_goes_on_after_it():
    priorities, done = Priorities(), []
    priorities._changed = changed = Watched()
    begun, urgent = threading.Event(), threading.Event()

    def download():
        with priorities.work("line", background=True) as give_way:
            done.append("first line")
            begun.set()
            assert urgent.wait(PATIENCE)
            give_way()
            done.append("second line")

    with ThreadPoolExecutor(1) as thread:
        downloading = thread.submit(download)
        assert begun.wait(PATIENCE)
        with priorities.work("line", background=False):
            urgent.set()
            assert changed.is_waited_for.wait(PATIENCE)
            done.append("screen")
        downloading.result(PATIENCE)
    assert done == ["first line", "screen", "second line"]


def test_a_screen_and_its_plan_are_answered_while_the_same_plan_waits_in_the_background(library, sample):
    views = Views(library)
    views.priorities._changed = changed = Watched()
    with ThreadPoolExecutor(1) as thread:
        with views.priorities.work("line", background=False):
            waiting = thread.submit(views.plan, sample.id, VIEW, "", background=True)
            assert changed.is_waited_for.wait(PATIENCE)
            assert views.screen(sample.id, VIEW, ScreenRequest(ReadingPlace()), "", background=False)
            plan = views.plan(sample.id, VIEW, "", background=False)
            assert not waiting.done()
        assert waiting.result(PATIENCE) == plan and msgspec.json.decode(plan)["lines"]


def test_a_queue_of_plans_waits_for_first_screens_but_not_for_lines():
    priorities, done = Priorities(), []
    changed = priorities._changed

    def plan():
        with priorities.work("plan", background=True):
            done.append("plan")

    with ThreadPoolExecutor(2) as threads, priorities.work("line", background=False):
        with priorities.work("screen", background=False):
            plans = [threads.submit(plan), threads.submit(plan)]
            with changed:
                assert changed.wait_for(lambda: priorities._background["plan"] == 2, PATIENCE)
            done.append("screen")
        assert not wait(plans, PATIENCE).not_done
    assert done == ["screen", "plan", "plan"]
