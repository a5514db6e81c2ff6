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

from benchmarks.places import PAGES, TOOLS

STAND = ["-m", "stand"]
YARDSTICK = [str(TOOLS / "projection.py")]
LONGER = 10
MEMORY_NOISE = 1.1  # the peak is that of the worst page, and varies a little with the order they come in


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float  # of all its processes
    megabytes: float  # the peak of the largest


def measure(program: list[str], book: Path) -> Cost:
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
    return Cost(seconds, used.ru_utime + used.ru_stime, peak / 1e6)


def median(costs: list[Cost]) -> Cost:
    return Cost(*map(statistics.median, zip(*costs, strict=True)))


def lengthen(book: Path, longer: Path) -> None:
    import pypdfium2 as pdfium

    with pdfium.PdfDocument(book) as source, pdfium.PdfDocument.new() as result:
        for _ in range(LONGER):
            result.import_pages(source)
        result.save(longer)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("book", nargs="?", type=Path, default=PAGES / "editions" / "beethoven_op13.pdf")
    parser.add_argument("--runs", type=int, default=3, help="of each program, in turn; the median counts")
    parser.add_argument("--short", action="store_true", help="leave out the long book")
    options = parser.parse_args()

    pairs = [(measure(YARDSTICK, options.book), measure(STAND, options.book)) for _ in range(options.runs)]
    yardstick, stand = median([pair[0] for pair in pairs]), median([pair[1] for pair in pairs])
    costs = {"yardstick": yardstick, "stand prepare": stand}
    targets = [
        ("time / the yardstick's", stand.seconds / yardstick.seconds, 2.5),
        ("peak memory of a process, GB", stand.megabytes / 1000, 1.0),
    ]
    if not options.short:
        with tempfile.TemporaryDirectory() as scratch:
            lengthen(options.book, Path(scratch, "long.pdf"))
            long = costs[f"{LONGER} times the book"] = measure(STAND, Path(scratch, "long.pdf"))
        targets.append(("long book: time / the short one's", long.seconds / stand.seconds, LONGER))
        targets.append(
            ("long book: memory / the short one's", long.megabytes / stand.megabytes, MEMORY_NOISE)
        )

    print(f"{options.book.name} on {os.cpu_count()} cores, load average {os.getloadavg()[0]:.1f}")
    for name, cost in costs.items():
        print(f"{name:20}{cost.seconds:8.2f} s{cost.cpu_seconds:8.2f} s CPU{cost.megabytes:7.0f} MB")
    for name, value, most in targets:
        print(f"{name:38}{value:6.2f}  at most {most:<4g} {'met' if value <= most else 'MISSED'}")
    return 0 if all(value <= most for _, value, most in targets) else 1


if __name__ == "__main__":
    sys.exit(main())
