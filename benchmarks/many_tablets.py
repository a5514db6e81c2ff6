"""Times the lines served to many tablets while a long book is prepared. Fails on an error or a slow line.

Each tablet asks for a line about once a second. One in four has to be painted, at a staff size that nobody
has used, which is the pace of a quick piece. The others come from the cache.
"""

import argparse
import itertools
import json
import os
import random
import statistics
import sys
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import quote

from benchmarks.long_book import write_long_book
from benchmarks.paths import PAGES, TIMED_BOOK
from benchmarks.serving import RunningServer, stand_serve

MAX_LINE_MS = 100  # at QUANTILE
QUANTILE = 0.95
MAX_PAUSE = 2  # seconds between a tablet's requests
FIRST_STAFF_SIZE = 52  # pixels; each tablet starts one larger than the last
STAFF_SIZE_STEP = 1 / 8  # pixels from one pass through the score to the next
SCREENS = [(1640, 2360), (2360, 1640), (2048, 2732), (1200, 1920)]
PAINTED, CACHED, PLANNED = "line, painted afresh", "line, from the cache", "plan of a whole score"


def requests(served: RunningServer, score: str, tablet: int) -> Iterator[tuple[str, float]]:
    """Yield the kind and milliseconds of each request that a tablet makes, for ever."""
    width, height = SCREENS[tablet % len(SCREENS)]
    for passes in itertools.count():
        size = FIRST_STAFF_SIZE + tablet + passes * STAFF_SIZE_STEP
        view = json.dumps({"width": width, "height": height, "staff_size": size})
        taken, answer = served.timed(f"/api/reading/{score}/plan?request={quote(view)}")
        yield PLANNED, taken
        plan = json.loads(answer)
        for key in dict.fromkeys(line["key"] for line in plan["lines"]):
            for kind in (PAINTED, CACHED, CACHED, CACHED):
                yield kind, served.timed(f"{plan['pictures']}&line={key}")[0]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--score", type=Path, default=PAGES / "piano-scans" / "beethoven_sonata01-3.pdf")
    parser.add_argument("--book", type=Path, default=TIMED_BOOK)
    parser.add_argument(
        "--pages", type=int, default=160, help="the book's pages are repeated up to this many"
    )
    parser.add_argument("--tablets", type=int, default=20)
    options = parser.parse_args()
    times: dict[str, list[float]] = defaultdict(list)
    finished = threading.Event()

    def read(tablet: int) -> None:
        rng, timed_requests = random.Random(tablet), requests(served, score, tablet)
        while not finished.wait(rng.uniform(0, MAX_PAUSE)):
            kind, taken = next(timed_requests)
            times[kind].append(taken)

    with (
        tempfile.TemporaryDirectory() as folder,
        stand_serve(Path(folder, "library"), options.score) as served,
    ):
        score = served.prepared(served.api("GET", "/api/scores")["scores"][0]["id"])["id"]
        data = write_long_book(options.book, options.pages, Path(folder, "book.pdf")).read_bytes()
        with ThreadPoolExecutor(options.tablets) as pool:
            tablets = [pool.submit(read, tablet) for tablet in range(options.tablets)]
            start = time.perf_counter()
            try:
                book = served.prepared(served.upload("book.pdf", data)["score"]["id"])
            finally:
                finished.set()
        seconds = time.perf_counter() - start
    errors = [error for error in (book["error"], *(tablet.exception() for tablet in tablets)) if error]

    print(f"{options.tablets} tablets on {os.cpu_count()} cores, load average {os.getloadavg()[0]:.1f}")
    print(f"{book['pages']} pages prepared in {seconds:.0f} s; {len(errors)} errors", *errors, sep="\n")
    print(f"{'':24}{'requests':>9}{'median':>10}{'95th':>10}")
    slow = {kind: sorted(taken)[int(QUANTILE * len(taken))] for kind, taken in times.items()}
    for kind, taken in times.items():
        verdict = (
            ""
            if kind == PLANNED
            else f"  at most {MAX_LINE_MS}: {'met' if slow[kind] <= MAX_LINE_MS else 'MISSED'}"
        )
        print(f"{kind:24}{len(taken):9}{statistics.median(taken):7.1f} ms{slow[kind]:7.1f} ms{verdict}")
    return 1 if errors or max(slow[PAINTED], slow.get(CACHED, 0)) > MAX_LINE_MS else 0


if __name__ == "__main__":
    sys.exit(main())
