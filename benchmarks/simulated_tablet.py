"""Makes the requests that a browser with an empty cache makes for the reading page, in the same order."""

import http.client
import json
import queue
import re
import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from typing import Any
from urllib.parse import urlencode

import msgspec

from benchmarks.serving import REQUEST_TIMEOUT, RunningServer
from stand.web.access import cookie_name

CONNECTIONS = 6  # as a browser has
BACKGROUND = "&background=1"
NEEDED_FILE = re.compile(r'<(?:script[^>]* src|link rel="(?:stylesheet|modulepreload)" href)="([^"]+)"')
SIZE_STEP = 4  # pixels to a neighbouring size


class Line(msgspec.Struct):
    key: str


class Plan(msgspec.Struct):
    lines: list[Line]
    pictures: str


class Screen(msgspec.Struct):
    plan: Plan
    line: int
    step_count: int
    pictures: list[tuple[str, int]]


class SimulatedTablet:
    """It takes no time between requests, so the server has them sooner than from any real tablet."""

    def __init__(self, served: RunningServer, score: str, screen: tuple[int, int], size: float) -> None:
        self.step_count = 0  # of the score, once it is open
        self._score, self._api = score, f"/api/reading/{score}"
        order = {"width": screen[0], "height": screen[1], "repeats": True, "repeats_off": [], "cuts": []}
        self._pages = order | {"view": "pages"}
        self._view: dict[str, Any] = order | {"staff_size": size, "least_lines": 2}
        self._headers = {"Cookie": f"{cookie_name(served.key)}={served.key}", "Accept-Encoding": "gzip"}
        self._threads = ThreadPoolExecutor(CONNECTIONS)
        self._connections: queue.LifoQueue[http.client.HTTPConnection] = queue.LifoQueue()
        for _ in range(CONNECTIONS):
            self._connections.put(
                http.client.HTTPConnection("127.0.0.1", served.port, timeout=REQUEST_TIMEOUT)
            )

    def close(self) -> None:
        self._threads.shutdown()
        while not self._connections.empty():
            self._connections.get().close()

    def open(self) -> float:
        """Load the page and its first screen. Return when that had come, by `time.perf_counter`."""
        page = self._fetch(f"/read/{self._score}").decode()
        list(self._threads.map(self._fetch, NEEDED_FILE.findall(page)))
        marks = self._threads.submit(self._fetch, f"{self._api}/marks")
        self._whole: Future[bytes] = self._threads.submit(self._fetch, self._plan_address(self._view))
        self._first = self.screen(self._view["staff_size"])
        self.step_count = self._first.step_count
        marks.result()
        return time.perf_counter()

    def wait_for_plan(self) -> float:
        """Go on as the page does after `open`. Return when the whole plan had come."""
        self._fetch("/static/icon.svg")
        self._fetch(f"/api/scores/{self._score}/opened", "PUT")
        self._whole.result()
        return time.perf_counter()

    def download(self, stop: threading.Event) -> None:
        """Go on as the page does then: the next screens, both views and the notes, then two more sizes."""
        run, have = self._first.plan, {key for key, _ in self._first.pictures}
        whole = msgspec.json.decode(self._whole.result(), type=Plan)
        ahead = [line.key for line in whole.lines[len(have) : 3 * len(have)]]
        list(self._threads.map(self._fetch, [f"{run.pictures}&line={key}" for key in ahead]))
        have.update(ahead)
        self._download_lines(whole, have, stop)
        if not stop.is_set():
            pages = msgspec.json.decode(self._fetch(self._plan_address(self._pages)), type=Plan)
            self._fetch(f"/api/scores/{self._score}/sound")
            self._download_lines(pages, have, stop)
        for step in () if stop.is_set() else (SIZE_STEP, -SIZE_STEP):
            self.screen(self._view["staff_size"] + step, flag=BACKGROUND)

    def screen(self, size: float, step: int | None = None, flag: str = "") -> Screen:
        query = {"request": json.dumps(self._view | {"staff_size": size})}
        query |= {} if step is None else {"at": json.dumps({"step": step}), "above": "0"}
        data = self._fetch(f"{self._api}/screen?{urlencode(query)}{flag}")
        end = 4 + int.from_bytes(data[:4])
        screen = msgspec.json.decode(data[4:end], type=Screen)
        assert screen.pictures and len(data) == end + sum(length for _, length in screen.pictures)
        return screen

    def _plan_address(self, view: dict[str, Any]) -> str:
        return f"{self._api}/plan?{urlencode({'request': json.dumps(view)})}{BACKGROUND}"

    def _download_lines(self, plan: Plan, have: set[str], stop: threading.Event) -> None:
        for line in plan.lines:
            if line.key not in have and not stop.is_set():
                have.add(line.key)
                self._fetch(f"{plan.pictures}&line={line.key}{BACKGROUND}")

    def _fetch(self, path: str, method: str = "GET") -> bytes:
        connection = self._connections.get()
        try:
            connection.request(method, path, headers=self._headers)
            with closing(connection.getresponse()) as response:
                answer = response.read()
        finally:
            self._connections.put(connection)
        assert response.status < 300, (path, answer)
        return answer
