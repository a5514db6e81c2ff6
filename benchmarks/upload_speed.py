"""Times a long book from upload to first reflowed screen, beside one page. Fails if a target is missed.

The book: a new `stand serve` with an empty library, and Chromium on its library page. The time runs from
choosing the file, through the upload and a tap on its card, until the first screen's lines are painted.
One page: the whole command `stand prepare` on a PDF of that book's first page.
"""

import argparse
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.long_book import LONG_BOOK_COPIES, page_count, write_long_book
from benchmarks.paths import TIMED_BOOK, TIMED_SCANS
from benchmarks.prepare_speed import MAX_LONG_MEMORY_RATIO, MAX_LONG_TIME_RATIO, STAND, time_prepare
from benchmarks.serving import RunningServer, stand_serve
from tests.support.browser import CHROMIUM_FLAGS, TABLET, chromium_program

BOOK_PAGES = 160
MAX_RATIO = 2.0
BROWSER_TIMEOUT_MS = 1_800_000

# Taps the book's card as soon as it is there, and notes the frame after the first screen is whole.
WATCH = """
addEventListener("change", () => sessionStorage.setItem("chosen", Date.now()), true);
let tapped = false;
new MutationObserver(() => {
  const card = sessionStorage.getItem("chosen") && !tapped && document.querySelector("a.open");
  if (card) [tapped] = [true, card.click()];
}).observe(document, { childList: true, subtree: true });
window.firstScreen = new Promise((resolve) => {
  const look = () => {
    const pictures = [...document.querySelectorAll(".line:not([hidden]) img")];
    const whole = pictures.every((it) => it.complete && it.naturalWidth);
    if (!whole || !document.querySelector(".line.music:not([hidden])")) return setTimeout(look, 10);
    requestAnimationFrame(() => setTimeout(() => resolve(Date.now() - sessionStorage.getItem("chosen"))));
  };
  look();
});
"""


@contextmanager
def uploaded(browser: Browser, book: Path) -> Iterator[tuple[RunningServer, Page, float]]:
    """Yield the server, the reading page, and the seconds that its first screen took."""
    width, height = TABLET
    with (
        tempfile.TemporaryDirectory() as library,
        stand_serve(Path(library)) as served,
        browser.new_context(viewport={"width": width, "height": height}, device_scale_factor=2) as device,
    ):
        device.set_default_timeout(BROWSER_TIMEOUT_MS)
        device.add_init_script(WATCH)
        page = device.new_page()
        page.goto(f"http://127.0.0.1:{served.port}/?key={served.key}", wait_until="networkidle")
        page.locator("#files").set_input_files(book)
        page.wait_for_url("**/read/*", wait_until="commit")
        yield served, page, page.evaluate("firstScreen") / 1000


def first_screen_ratio(browser: Browser, scan: Path, scratch: Path, pairs: int) -> float:
    one, book = (write_long_book(scan, count, scratch / f"{count}.pdf") for count in (1, BOOK_PAGES))
    times = []
    for _ in range(pairs):
        alone = time_prepare(STAND, one).seconds
        with uploaded(browser, book) as (_, _, seconds):
            times.append((alone, seconds))
    alone, first = map(statistics.median, zip(*times, strict=True))
    print(f"{scan.stem:20} one page {alone:5.2f} s, first screen {first:5.2f} s", flush=True)
    return statistics.median(first / alone for alone, first in times)


def whole_book(browser: Browser, book: Path) -> tuple[float, float]:
    """Return the seconds until an open book is prepared, and the peak megabytes of the largest process."""
    used = sum(os.times()[2:4])
    with uploaded(browser, book) as (served, page, seconds):
        start, peak = time.perf_counter(), 0.0
        while served.api("GET", f"/api/scores/{page.url.rpartition('/')[2]}")["state"] != "ready":
            peak = max(peak, *peak_megabytes(served.process.pid))
            page.wait_for_timeout(250)
        seconds, start = seconds + time.perf_counter() - start, time.perf_counter()
        page.locator(".prompt", has_text="Provisional").wait_for(state="detached")
        shown = time.perf_counter() - start
    used = sum(os.times()[2:4]) - used
    print(
        f"{page_count(book):4} pages, open: {seconds:6.1f} s, {used:6.1f} s CPU, {peak:4.0f} MB;"
        f" the whole score is up {shown:.1f} s later",
        flush=True,
    )
    return seconds, peak


def peak_megabytes(process: int) -> Iterator[float]:
    """Yield the peak of a process and of each that descends from it. This needs Linux."""
    try:
        status = Path(f"/proc/{process}/status").read_text()
        children = " ".join(path.read_text() for path in Path(f"/proc/{process}/task").glob("*/children"))
    except OSError:  # it has ended
        return
    yield from (int(line.split()[1]) / 1000 for line in status.splitlines() if line.startswith("VmHWM"))
    for child in children.split():
        yield from peak_megabytes(int(child))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scans", nargs="*", type=Path, default=TIMED_SCANS)
    parser.add_argument("--pairs", type=int, default=5, help="for each scan; the median ratio counts")
    parser.add_argument(
        "--whole", action="store_true", help="also prepare a short and a long book to the end"
    )
    options = parser.parse_args()

    print(f"{os.cpu_count()} cores, load average {os.getloadavg()[0]:.1f}")
    targets = []
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as scratch:
        browser = playwright.chromium.launch(executable_path=chromium_program(), args=CHROMIUM_FLAGS)
        for scan in options.scans if options.pairs else []:
            ratio = first_screen_ratio(browser, scan, Path(scratch), options.pairs)
            targets.append((f"{scan.stem}: first screen / one page", ratio, MAX_RATIO))
        if options.whole:
            long = write_long_book(
                TIMED_BOOK, LONG_BOOK_COPIES * page_count(TIMED_BOOK), Path(scratch, "long.pdf")
            )
            (seconds, peak), (long_seconds, long_peak) = (
                whole_book(browser, TIMED_BOOK),
                whole_book(browser, long),
            )
            targets.append(("long book: time / the short one's", long_seconds / seconds, MAX_LONG_TIME_RATIO))
            targets.append(("long book: memory / the short one's", long_peak / peak, MAX_LONG_MEMORY_RATIO))
        browser.close()
    for name, value, limit in targets:
        print(f"{name:44}{value:6.2f}  at most {limit:<4g} {'met' if value <= limit else 'MISSED'}")
    return 0 if all(value <= limit for _, value, limit in targets) else 1


if __name__ == "__main__":
    sys.exit(main())
