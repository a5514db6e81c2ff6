"""Times `stand prepare` beside the yardstick, then on a long book. Fails if a target is missed."""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.long_book import LONG_BOOK_COPIES, page_count, write_long_book
from benchmarks.paths import TIMED_SCANS, YARDSTICK

STAND = ["-m", "stand"]
MAX_TIME_RATIO = 1.7  # to the yardstick's time
MAX_PROCESS_GB = 1.0
MAX_LONG_TIME_RATIO = 11  # long book to short
MAX_LONG_MEMORY_RATIO = 1.1  # the worst page sets the peak, which varies with their order

Target = tuple[str, float, float]  # its name, the value reached, and the most allowed


class ResourceUse(NamedTuple):
    seconds: float
    cpu_seconds: float  # of all its processes
    megabytes: float  # the peak of the largest

    def __str__(self) -> str:
        return f"{self.seconds:8.2f} s{self.cpu_seconds:8.2f} s CPU{self.megabytes:7.0f} MB"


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


def compare(book: Path, runs: int) -> tuple[ResourceUse, float]:
    """Run the two programs in turn. Return Stand's median use, and the median of the pairs' time ratios."""
    pairs = [(time_prepare([str(YARDSTICK)], book), time_prepare(STAND, book)) for _ in range(runs)]
    yardstick, stand = (median(list(costs)) for costs in zip(*pairs, strict=True))
    print(f"{book.name}\n  {'yardstick':20}{yardstick}\n  {'stand prepare':20}{stand}", flush=True)
    return stand, statistics.median(own.seconds / other.seconds for other, own in pairs)


def lengthen(book: Path, short: ResourceUse) -> list[Target]:
    with tempfile.TemporaryDirectory() as scratch:
        path = write_long_book(book, LONG_BOOK_COPIES * page_count(book), Path(scratch, "long.pdf"))
        long = time_prepare(STAND, path)
    print(f"  {f'{LONG_BOOK_COPIES} times as long':20}{long}", flush=True)
    return [
        ("long book: time / the short one's", long.seconds / short.seconds, MAX_LONG_TIME_RATIO),
        ("long book: memory / the short one's", long.megabytes / short.megabytes, MAX_LONG_MEMORY_RATIO),
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "books", nargs="*", type=Path, default=TIMED_SCANS, help="the first is also lengthened"
    )
    parser.add_argument("--runs", type=int, default=5, help="of each program, in turn; the median counts")
    parser.add_argument("--short", action="store_true", help="leave out the long book")
    options = parser.parse_args()

    print(f"{os.cpu_count()} cores, load average {os.getloadavg()[0]:.1f}")
    targets: list[Target] = []
    for index, book in enumerate(options.books):
        stand, ratio = compare(book, options.runs)
        targets.append((f"{book.stem}: time / the yardstick's", ratio, MAX_TIME_RATIO))
        targets.append((f"{book.stem}: peak of a process, GB", stand.megabytes / 1000, MAX_PROCESS_GB))
        if index == 0 and not options.short:
            targets += lengthen(book, stand)
    for name, value, limit in targets:
        print(f"{name:44}{value:6.2f}  at most {limit:<4g} {'met' if value <= limit else 'MISSED'}")
    return 0 if all(value <= limit for _, value, limit in targets) else 1


if __name__ == "__main__":
    sys.exit(main())
