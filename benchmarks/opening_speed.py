"""Times the server's share of opening and resizing, and 20 tablets that open a score at once.

Each round starts a new server with no painted lines. What it has stored ahead of a prepared score is kept.
"""

import argparse
import os
import shutil
import statistics
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack, closing
from pathlib import Path

from msgspec.structs import replace

from benchmarks.long_book import LONG_BOOK_COPIES, write_long_book
from benchmarks.paths import TIMED_SCANS
from benchmarks.serving import cold_server
from benchmarks.simulated_tablet import SimulatedTablet
from engine.folder import page_path, strips_folder
from engine.layout_file import read_layout, write_layout
from engine.prepare import prepare
from engine.strips import strips_name
from stand.library import Library
from stand.reading.store_ahead import store_newest

SCREENS = [(1640, 2360), (2360, 1640), (2048, 2732), (1200, 1920)]
USUAL_STAFF_SIZE = 64  # pixels
FIRST_STAFF_SIZE = 52  # each tablet has one larger than the last
PINCHED_SIZES = (75, 55, 83)  # none is a step from another
OPENING, RESIZING, LAST_TABLET = (
    "a first opening",
    "a new size in mid-piece",
    "the last tablet's first screen",
)
WHOLE_PLAN, LAST_PLAN = "  and its whole plan", "  and the last whole plan"
TARGETS = {OPENING: 0.15, RESIZING: 0.1, LAST_TABLET: 3.0}  # seconds


def prepared(scan: Path, work: Path) -> Path:
    if not (work / scan.stem / "layout.json").exists():
        prepare([scan], work / scan.stem)
    return work / scan.stem


def repeated(folder: Path, copies: int, out: Path) -> Path:
    """Return the prepared folder of a book that has the same pages over and over."""
    layout = read_layout(folder)
    pages = [replace(page, number=k + 1) for k, page in enumerate(layout.pages * copies)]
    strips_folder(out).mkdir(parents=True)
    page_path(out, 0).parent.mkdir()
    for index, page in enumerate(pages):
        first = index % len(layout.pages)
        shutil.copy(page_path(folder, first), page_path(out, index))
        old, new = strips_name(page, first), strips_name(page, index)
        for path in strips_folder(folder).glob(f"{old}*"):
            shutil.copy(path, strips_folder(out) / path.name.replace(old, new))
    write_layout(out, replace(layout, pages=pages))
    return out


def add(root: Path, source: Path, folder: Path) -> str:
    with Library(root) as library:
        entry = library.adopt([source], folder)
        store_newest(library)  # as a server does once it has prepared a score
        return entry.id


def one_tablet(root: Path, score: str, round_: int) -> dict[str, float]:
    """The sizes change while the tablet downloads, at another place in the score in each round."""
    stop = threading.Event()
    with (
        cold_server(root) as served,
        closing(SimulatedTablet(served, score, SCREENS[0], USUAL_STAFF_SIZE)) as tablet,
        ThreadPoolExecutor(1) as thread,
    ):
        start = time.perf_counter()
        opening = tablet.open() - start
        planned = tablet.wait_for_plan() - start
        downloading = thread.submit(tablet.download, stop)
        step, resizing = tablet.step_count * (round_ % 5 + 1) // 7, []
        tablet.screen(USUAL_STAFF_SIZE, step)
        for size in PINCHED_SIZES:
            start = time.perf_counter()
            tablet.screen(size, step)
            resizing.append(time.perf_counter() - start)
        stop.set()
        downloading.result()
    return {OPENING: opening, WHOLE_PLAN: planned, RESIZING: statistics.median(resizing)}


def many_tablets(root: Path, score: str, count: int) -> dict[str, float]:
    """Each downloads as the page does, until the last has its whole plan."""
    together, stop = threading.Barrier(count + 1), threading.Event()
    shown, planned = list[float](), list[float]()

    def read(tablet: SimulatedTablet) -> None:
        together.wait()
        shown.append(tablet.open())
        planned.append(tablet.wait_for_plan())
        if len(planned) == count:
            stop.set()
        tablet.download(stop)

    with cold_server(root) as served, ExitStack() as stack, ThreadPoolExecutor(count) as threads:
        sizes = [(SCREENS[k % len(SCREENS)], FIRST_STAFF_SIZE + k) for k in range(count)]
        tablets = [stack.enter_context(closing(SimulatedTablet(served, score, *size))) for size in sizes]
        reading = [threads.submit(read, tablet) for tablet in tablets]
        start = time.perf_counter()
        together.wait()
        try:
            for each in as_completed(reading):
                each.result()
        finally:
            stop.set()
    return {LAST_TABLET: max(shown) - start, LAST_PLAN: max(planned) - start}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scans", nargs="*", type=Path, default=TIMED_SCANS)
    parser.add_argument("--keep", type=Path, help="a folder in which to keep and reuse the prepared scans")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--tablets", type=int, default=20, help="0 leaves that figure out")
    parser.add_argument("--no-long-book", action="store_true")
    options = parser.parse_args()
    missed = False
    print(
        f"{os.cpu_count()} cores, load average {os.getloadavg()[0]:.1f}; medians of {options.rounds} rounds"
    )
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        books = [(scan, prepared(scan, options.keep or work), options.tablets) for scan in options.scans]
        if not options.no_long_book:
            pages = LONG_BOOK_COPIES * len(read_layout(books[0][1]).pages)
            book = write_long_book(books[0][0], pages, work / f"{pages} pages.pdf")
            books.append((book, repeated(books[0][1], LONG_BOOK_COPIES, work / "long"), 0))
        for source, folder, tablets in books:
            root = work / f"library of {source.stem}"
            score = add(root, source, folder)
            rounds = [one_tablet(root, score, k) for k in range(options.rounds)]
            for figures in rounds if tablets else []:
                figures.update(many_tablets(root, score, tablets))
            for name in rounds[0]:
                taken = [figures[name] for figures in rounds]
                low, middle, high = min(taken), statistics.median(taken), max(taken)
                verdict = ""
                if target := TARGETS.get(name):
                    missed |= middle > target
                    verdict = f"at most {target:g}: {'MISSED' if middle > target else 'met'}"
                print(
                    f"{source.stem:16}{name:32}{middle:6.3f} s ({low:.3f} to {high:.3f})  {verdict}",
                    flush=True,
                )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
