"""Starts `stand serve` on loopback in a process of its own, and sends requests to it."""

import http.client
import json
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

PREPARE_TIMEOUT = 3600  # seconds
REQUEST_TIMEOUT = 120  # seconds
POLL_INTERVAL = 0.2  # seconds


class RunningServer:
    def __init__(self, process: subprocess.Popen[str]) -> None:
        assert process.stdout
        self.process = process
        self.printed = ""
        while "Ctrl-C" not in self.printed:
            line = process.stdout.readline()
            assert line, f"the server ended early:\n{self.printed}"
            self.printed += line
        found = re.search(r"http://127\.0\.0\.1:(\d+)/\?key=(\w+)", self.printed)
        assert found, self.printed
        self.port, self.key = int(found[1]), found[2]
        secure = re.search(r"https://127\.0\.0\.1:(\d+)/", self.printed)
        self.https_port = int(secure[1]) if secure else None

    def prepared(self, entry_id: str, timeout: float = PREPARE_TIMEOUT) -> Any:
        """Wait for a score to leave the queue."""
        deadline = time.monotonic() + timeout
        while (entry := self.api("GET", f"/api/scores/{entry_id}"))["state"] in ("waiting", "preparing"):
            assert time.monotonic() < deadline
            time.sleep(POLL_INTERVAL)
        return entry

    def request(
        self, method: str, path: str, body: bytes | None = None, headers: dict[str, str] | None = None
    ) -> tuple[int, bytes]:
        """Send exactly this, without the key."""
        with closing(
            http.client.HTTPConnection("127.0.0.1", self.port, timeout=REQUEST_TIMEOUT)
        ) as connection:
            connection.request(method, path, body, headers or {})
            response = connection.getresponse()
            return response.status, response.read()

    def timed(self, path: str) -> tuple[float, bytes]:
        """Return the milliseconds that a page took, and the page."""
        start = time.perf_counter()
        status, answer = self.request("GET", self.with_key(path))
        assert status == 200, (path, answer)
        return 1000 * (time.perf_counter() - start), answer

    def api(self, method: str, path: str, value: object = None) -> Any:
        status, answer = self.request(
            method, self.with_key(path), json.dumps(value).encode() if value else None
        )
        assert status < 300, answer
        return json.loads(answer or "null")

    def upload(self, name: str, data: bytes) -> Any:
        head = f'--cut\r\nContent-Disposition: form-data; name="file"; filename="{name}"\r\n\r\n'
        form = head.encode() + data + b"\r\n--cut--\r\n"
        kind = {"Content-Type": "multipart/form-data; boundary=cut"}
        status, answer = self.request("POST", self.with_key("/api/scores"), form, kind)
        assert status < 300, answer
        return json.loads(answer)

    def with_key(self, path: str) -> str:
        return f"{path}{'&' if '?' in path else '?'}key={self.key}"


@contextmanager
def stand_serve(library: Path, *arguments: object) -> Iterator[RunningServer]:
    command = [sys.executable, "-m", "stand", "serve", "--host", "127.0.0.1", "--port", "0", "--no-browser"]
    command += ["--https-port", "0", "--library", str(library), *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as process:
        try:
            yield RunningServer(process)
        finally:
            process.terminate()
            process.communicate()  # its workers hold the pipe too, so this waits for the last of them


@contextmanager
def cold_server(library: Path) -> Iterator[RunningServer]:
    """Serve a library with no painted lines. What is stored of its scores is kept."""
    shutil.rmtree(library / "cache" / "lines", ignore_errors=True)
    with stand_serve(library) as served:
        yield served
