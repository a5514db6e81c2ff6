"""Times `stand prepare` beside the baseline, then on a long book. Fails if a target is missed."""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.long_book import page_count, write_long_book
from benchmarks.paths import TIMED_BOOK

STAND = ["-m", "stand"]
BASELINE = ["-m", "benchmarks.projection_baseline"]
LONG_BOOK_COPIES = 10
MAX_TIME_RATIO = 2.5  # to the baseline's time
MAX_PROCESS_GB = 1.0
MAX_MEMORY_RATIO = 1.1  # long book to short: the worst page sets the peak, which varies with their order


class ResourceUse(NamedTuple):
    seconds: float
    cpu_seconds: float  # of all its processes
    megabytes: float  # the peak of the largest


def time_prepare(program: list[str], book: Path) -> ResourceUse:
    with tempfile.TemporaryDirectory() as out:
        call = [sys.executable, *program, "prepare", str(book), "--out", out]
        start = time.perf_counter()
        process = subprocess.Popen(call, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, used = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, call)
    peak = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return ResourceUse(seconds, used.ru_utime + used.ru_stime, peak / 1e6)


def median(costs: list[ResourceUse]) -> ResourceUse:
    return ResourceUse(*map(statistics.median, zip(*costs, strict=True)))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("book", nargs="?", type=Path, default=TIMED_BOOK)
    parser.add_argument("--runs", type=int, default=3, help="of each program, in turn; the median counts")
    parser.add_argument("--short", action="store_true", help="leave out the long book")
    options = parser.parse_args()

    pairs = [
        (time_prepare(BASELINE, options.book), time_prepare(STAND, options.book)) for _ in range(options.runs)
    ]
    baseline, stand = median([pair[0] for pair in pairs]), median([pair[1] for pair in pairs])
    costs = {"baseline": baseline, "stand prepare": stand}
    targets = [
        ("time / the baseline's", stand.seconds / baseline.seconds, MAX_TIME_RATIO),
        ("peak memory of a process, GB", stand.megabytes / 1000, MAX_PROCESS_GB),
    ]
    if not options.short:
        with tempfile.TemporaryDirectory() as scratch:
            write_long_book(
                options.book, LONG_BOOK_COPIES * page_count(options.book), Path(scratch, "long.pdf")
            )
            long = costs[f"{LONG_BOOK_COPIES} times the book"] = time_prepare(
                STAND, Path(scratch, "long.pdf")
            )
        targets.append(("long book: time / the short one's", long.seconds / stand.seconds, LONG_BOOK_COPIES))
        targets.append(
            ("long book: memory / the short one's", long.megabytes / stand.megabytes, MAX_MEMORY_RATIO)
        )

    print(f"{options.book.name} on {os.cpu_count()} cores, load average {os.getloadavg()[0]:.1f}")
    for name, cost in costs.items():
        print(f"{name:20}{cost.seconds:8.2f} s{cost.cpu_seconds:8.2f} s CPU{cost.megabytes:7.0f} MB")
    for name, value, limit in targets:
        print(f"{name:38}{value:6.2f}  at most {limit:<4g} {'met' if value <= limit else 'MISSED'}")
    return 0 if all(value <= limit for _, value, limit in targets) else 1


if __name__ == "__main__":
    sys.exit(main())
