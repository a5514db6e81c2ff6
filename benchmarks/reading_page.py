"""Times the reading page in Chromium, slowed four times, at an iPad's size. Fails if a target is missed."""

import argparse
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np
import pypdfium2 as pdfium
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.places import PAGES
from benchmarks.serving import Served, stand_serve
from engine.prepare import prepare
from stand.library import Library
from tests.support.browser import CHROMIUM_FLAGS, TABLET

SLOWED = 4
LONGER = 10
PEDAL_GAP = 400  # milliseconds
Figure = tuple[str, float, float]  # what, how much, and the most allowed


@contextmanager
def reading(browser: Browser, served: Served, entry: str) -> Iterator[Page]:
    """Open a score on a device that has never seen it."""
    width, height = TABLET
    with browser.new_context(viewport={"width": width, "height": height}, device_scale_factor=2) as device:
        device.set_default_timeout(1_800_000)
        device.add_init_script(path=Path(__file__).with_suffix(".js"))
        page = device.new_page()
        page.goto(f"http://127.0.0.1:{served.port}/?key={served.key}")
        device.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": SLOWED})
        page.goto(f"http://127.0.0.1:{served.port}/read/{entry}")
        until(page, "bench.screens.length")
        yield page


def until(page: Page, expression: str) -> None:
    page.evaluate(
        f"async () => {{ while (!({expression})) await new Promise((on) => setTimeout(on, 100)); }}"
    )


def loaded(page: Page) -> None:
    until(page, "document.querySelector('[data-ready=true]')")


def click(page: Page, *names: str) -> None:
    for name in names:
        page.get_by_role("button", name=name, exact=True).click()


def screens(page: Page, since: int) -> list[float]:
    return [float(screen["at"] - screen["asked"]) for screen in page.evaluate("bench.screens")[since:]]


def turn(page: Page, count: int) -> list[float]:
    """Pedal to the end and back, until so many turns are made."""
    start, way = len(screens(page, 0)), 0
    while len(made := screens(page, start)) < count and way < 2 * count:
        page.keyboard.press("PageUp" if way % 2 else "PageDown")
        page.wait_for_timeout(PEDAL_GAP)
        way += len(screens(page, start)) == len(made)
    return made


def by_hand(page: Page, turns: int) -> Iterator[Figure]:
    yield "opening, the first time (ms)", screens(page, 0)[0], 1000
    loaded(page)
    page.reload()
    loaded(page)
    yield "opening again (ms)", screens(page, 0)[0], 1000
    yield f"a turn, 99th percentile of {turns} (ms)", float(np.percentile(turn(page, turns), 99)), 50
    click(page, "Controls", "View")
    sizes = []
    for _ in range(5):
        count = len(screens(page, 0))
        click(page, "Size: more")
        until(page, f"bench.screens.length > {count}")
        sizes += screens(page, count)[:1]
    yield "a new size, median of 5 (ms)", float(np.median(sizes)), 500
    yield "blank frames", page.evaluate("bench.blank"), 0


def by_clock(page: Page, steps: list[dict[str, Any]], minutes: float) -> Iterator[Figure]:
    """Play in real time, with no count-in, and start each movement as soon as it waits."""
    loaded(page)
    click(page, "Controls", "Tempo")
    page.get_by_label("Count-in").select_option(label="None")
    click(page, "Close")
    late, left = [], 60_000 * minutes
    while left > 0:
        page.evaluate("bench.steps.length = 0")
        first = int(page.evaluate("bench.step"))
        click(page, "Play")
        began = page.evaluate("bench.clicked")
        until(page, f"performance.now() > {began + left} || document.querySelector('[data-urgent=true]')")
        left -= page.evaluate("performance.now()") - began
        for seen in page.evaluate("bench.steps"):
            due = began + 1000 * (steps[seen["step"]]["start"] - steps[first]["start"])
            late += [abs(seen["at"] - due)] if seen["turned"] else []
        click(page, "Controls")
        if page.locator(".prompt").inner_text() == "The end":
            click(page, "Start")
    yield f"the latest of {len(late)} turns in {minutes:g} minutes (ms)", max(late), 50
    yield "blank frames by clock", page.evaluate("bench.blank"), 0


def memory(page: Page, pages: int, turns: int) -> Iterator[Figure]:
    turn(page, turns)
    count = len(screens(page, 0))
    click(page, "Controls", "View", "Original pages")
    until(page, f"bench.screens.length > {count}")
    turn(page, turns)
    yield f"decoded pictures, {pages} pages (MB)", page.evaluate("bench.pictures") / 1e6, 150


def add(library: Library, book: Path, copies: int, work: Path) -> str:
    if copies > 1:
        with pdfium.PdfDocument.new() as long, pdfium.PdfDocument(book) as short:
            for _ in range(copies):
                long.import_pages(short)
            long.save(book := work / "long.pdf")
    if not (work / f"prepared-{copies}" / "layout.json").exists():
        prepare([book], work / f"prepared-{copies}")
    return library.adopt([book], work / f"prepared-{copies}").id


def figures(options: argparse.Namespace, scratch: Path) -> Iterator[Figure]:
    work = options.keep or scratch
    work.mkdir(parents=True, exist_ok=True)
    with Library(scratch / "library") as library:
        entry, long = (add(library, options.book, copies, work) for copies in (1, options.copies))
        pages = library.entry(long).pages
    with sync_playwright() as playwright, stand_serve(scratch / "library") as served:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=CHROMIUM_FLAGS)
        with reading(browser, served, entry) as page:
            yield from by_hand(page, options.turns)
        request = quote('{"width": 100, "height": 100, "view": "pages"}')
        steps = served.api("GET", f"/api/reading/{entry}/plan?request={request}")["steps"]
        with reading(browser, served, entry) as page:
            yield from by_clock(page, steps, options.minutes)
        with reading(browser, served, long) as page:
            yield from memory(page, pages, options.turns)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("book", type=Path, nargs="?", default=PAGES / "editions" / "beethoven_op13.pdf")
    parser.add_argument("--turns", type=int, default=200)
    parser.add_argument("--minutes", type=float, default=20, help="of music by the clock, in real time")
    parser.add_argument("--copies", type=int, default=LONGER, help="of the book, for the long one")
    parser.add_argument("--keep", type=Path, help="a folder in which to keep and reuse the prepared books")
    options = parser.parse_args()
    missed = False
    with tempfile.TemporaryDirectory() as scratch:
        for what, figure, most in figures(options, Path(scratch)):
            print(f"{what:50}{figure:8.0f}   at most {most}", flush=True)
            missed |= figure > most
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
