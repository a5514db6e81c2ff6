"""Times the reading page in Chromium, slowed four times, at an iPad's size. Fails if a target is missed."""

import argparse
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import quote

import msgspec
import numpy as np
from playwright.sync_api import Browser, BrowserType, Page, sync_playwright

from benchmarks.long_book import LONG_BOOK_COPIES, page_count, write_long_book
from benchmarks.paths import TIMED_SCANS
from benchmarks.serving import RunningServer, cold_server, stand_serve
from engine.prepare import prepare
from stand.library import Library
from stand.notes import Sound
from tests.support.browser import CHROMIUM_FLAGS, TABLET
from tests.support.listening import launch_with_microphone, perform, write_sound

CPU_SLOWDOWN = 4
PEDAL_INTERVAL_MS = 250  # longer than the page ignores as a bounce
BROWSER_TIMEOUT_MS = 1_800_000
STORING_TIMEOUT = 120  # seconds
RUNS = 5
PRESSES_A_ROUND = 40
PRESSES_INTO_THE_SCORE = 6
STEPPED_SIZES = (34, 36, 38, 40, 44)  # that + gives in turn
TYPED_SIZES = (29, 45, 25, 37, 53)  # none is a step from an earlier one
SIZE_INTERVAL_MS = 1000
MAX_OPENING_MS = 700
MAX_TURN_MS = 33
MAX_LATE_MS = 50
MAX_RESIZE_MS = 250
MAX_PICTURES_MB = 150
PARTS = ("opening", "size", "hand", "listening", "clock", "memory")

Figure = tuple[str, float, float | None]  # what, how much, and the most allowed


@contextmanager
def reading(browser: Browser, served: RunningServer, entry: str, slowdown: float) -> Iterator[Page]:
    """Open a score on a device that has never seen it."""
    width, height = TABLET
    with browser.new_context(viewport={"width": width, "height": height}, device_scale_factor=2) as device:
        device.set_default_timeout(BROWSER_TIMEOUT_MS)
        device.add_init_script(path=Path(__file__).with_suffix(".js"))
        page = device.new_page()
        page.goto(f"http://127.0.0.1:{served.port}/?key={served.key}")
        device.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": slowdown})
        page.goto(f"http://127.0.0.1:{served.port}/read/{entry}", wait_until="commit")
        until(page, "bench.screens.length")
        yield page


def until(page: Page, expression: str) -> None:
    page.evaluate(
        f"async () => {{ while (!({expression})) await new Promise((on) => setTimeout(on, 100)); }}"
    )


def wait_until_loaded(page: Page) -> None:
    until(page, "document.querySelector('[data-ready=true]')")


def click(page: Page, *names: str) -> None:
    for name in names:
        page.get_by_role("button", name=name, exact=True).click()


def screen_delays(page: Page, since: int) -> list[float]:
    """Return the milliseconds from each request for a new screen to its painting."""
    screens = page.evaluate(f"bench.screens.slice({since})")
    return [float(screen["at"] - screen["asked"]) for screen in screens]


def turn(page: Page, count: int) -> list[float]:
    """Pedal to the end and back, until so many turns are made."""
    start, reversals = len(screen_delays(page, 0)), 0
    while len(made := screen_delays(page, start)) < count and reversals < 2 * count:
        page.keyboard.press("PageUp" if reversals % 2 else "PageDown")
        page.wait_for_timeout(PEDAL_INTERVAL_MS)
        reversals += len(screen_delays(page, start)) == len(made)
    return made


def opening(browser: Browser, library: Path, entry: str, slowdown: float) -> Iterator[Figure]:
    """Each time the server has just started and has painted nothing, and the device is new."""
    shown, turnable = [], []
    for _ in range(RUNS):
        with cold_server(library) as served, reading(browser, served, entry, slowdown) as page:
            until(page, "bench.turnable")
            shown.append(screen_delays(page, 0)[0])
            turnable.append(page.evaluate("bench.turnable"))
    yield f"first opening, median of {RUNS} (ms)", float(np.median(shown)), MAX_OPENING_MS
    yield "  until the whole plan is there too (ms)", float(np.median(turnable)), None


def new_sizes(page: Page) -> Iterator[Figure]:
    """Change the size in mid-piece, while the rest of the score is being downloaded at the last one."""
    until(page, "bench.turnable")
    turn(page, PRESSES_INTO_THE_SCORE)
    click(page, "Controls", "View")
    field = page.get_by_role("spinbutton", name="Size", exact=True)
    for sizes, kind in ((STEPPED_SIZES, "ready"), (TYPED_SIZES, "not ready")):
        times = []
        for size in sizes:
            page.wait_for_timeout(SIZE_INTERVAL_MS)
            if kind == "ready":
                until(page, f"bench.sizes.includes({size})")
            else:
                assert not page.evaluate(f"bench.sizes.includes({size})")
                field.fill(str(size))
            until(page, "document.querySelector('#stage').ariaBusy !== 'true'")
            count = len(screen_delays(page, 0))
            click(page, "Size: more") if kind == "ready" else page.keyboard.press("Enter")
            until(page, f"bench.screens.length > {count} && bench.plans.includes({size})")
            times.append(screen_delays(page, count)[0])
        yield (
            f"a new size that was {kind}, median of {len(times)} (ms)",
            float(np.median(times)),
            MAX_RESIZE_MS,
        )
    yield "blank frames", page.evaluate("bench.blank"), 0


def turn_figures(times: Sequence[float], how: str) -> Iterator[Figure]:
    yield f"a turn {how}, median (ms)", float(np.median(times)), None
    yield f"a turn {how}, 99th percentile of {len(times)} (ms)", float(np.percentile(times, 99)), MAX_TURN_MS


def by_hand(page: Page, turns: int) -> Iterator[Figure]:
    wait_until_loaded(page)
    page.reload()
    wait_until_loaded(page)
    yield "opening again (ms)", screen_delays(page, 0)[0], MAX_OPENING_MS
    yield from turn_figures(turn(page, turns), "by hand")
    yield "blank frames", page.evaluate("bench.blank"), 0


def by_clock(page: Page, steps: list[dict[str, Any]], minutes: float) -> Iterator[Figure]:
    """Play in real time, with no count-in, and start each movement as soon as it waits."""
    wait_until_loaded(page)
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
    yield f"the latest of {len(late)} turns in {minutes:g} minutes (ms)", max(late), MAX_LATE_MS
    yield "blank frames by clock", page.evaluate("bench.blank"), 0


def by_ear(page: Page, turns: int) -> Iterator[Figure]:
    """Pedal on from the start while Stand listens, in rounds."""
    wait_until_loaded(page)
    times: list[float] = []
    while len(times) < turns:
        click(page, "Controls", "Start", "Listen")
        until(page, "document.querySelector('.listening:not(.controls-shown)')")
        page.evaluate("bench.screens.length = 0")
        for _ in range(PRESSES_A_ROUND):
            page.keyboard.press("PageDown")
            page.wait_for_timeout(PEDAL_INTERVAL_MS)
        assert page.evaluate("document.body.matches('.listening')"), "listening has stopped"
        times += page.evaluate("bench.screens.flatMap((it) => (it.byKey ? [it.at - it.asked] : []))")
        click(page, "Controls", "Pause", "Hide")
    yield from turn_figures(times, "while listening")
    yield "blank frames", page.evaluate("bench.blank"), 0


def opening_played(served: RunningServer, entry: str, steps: list[dict[str, Any]], path: Path) -> Path:
    """Write half a minute of the score's opening. The pedal leaves it behind, so the follower searches."""
    tones = msgspec.convert(served.api("GET", f"/api/scores/{entry}/sound"), Sound).measures
    quarters, bar = steps[1]["length"], steps[2]["start"] - steps[1]["start"]
    measures = [step["measure"] for step in steps[: round(30 / bar)]]
    return write_sound(path, perform(tones, measures, bar, quarters=quarters), 48_000)


def memory(page: Page, pages: int, turns: int) -> Iterator[Figure]:
    until(page, "bench.turnable")
    turn(page, turns)
    count = len(screen_delays(page, 0))
    click(page, "Controls", "View", "Original pages")
    until(page, f"bench.screens.length > {count}")
    turn(page, turns)
    yield f"decoded pictures, {pages} pages (MB)", page.evaluate("bench.pictures") / 1e6, MAX_PICTURES_MB


def steps_of(served: RunningServer, entry: str) -> list[dict[str, Any]]:
    request = quote('{"width": 100, "height": 100, "view": "pages"}')
    steps: list[dict[str, Any]] = served.api("GET", f"/api/reading/{entry}/plan?request={request}")["steps"]
    return steps


def library_of(book: Path, folders: Sequence[Path], library: Path) -> str:
    """Make a library with one score, as it is once a stand has prepared that, and return the score's id.

    It is prepared into the last of the folders, unless one of them has it as NAME/score.
    """
    candidates = [folder / book.stem / "score" for folder in folders]
    prepared = next((found for found in candidates if (found / "layout.json").exists()), None)
    if prepared is None:
        prepare([book], prepared := candidates[-1])
    with Library(library) as opened:
        entry = opened.adopt([book], prepared).id
    with stand_serve(library):
        deadline = time.monotonic() + STORING_TIMEOUT
        while not any(library.glob("cache/scores/*.score")):
            assert time.monotonic() < deadline, "the server has not stored what no size changes"
            time.sleep(0.1)
    return entry


def score_figures(
    chromium: BrowserType, library: Path, entry: str, parts: set[str], options: argparse.Namespace
) -> Iterator[Figure]:
    with chromium.launch(executable_path=shutil.which("chromium"), args=CHROMIUM_FLAGS) as browser:
        if "opening" in parts:
            yield from opening(browser, library, entry, options.slowdown)
        for part in (part for part in ("size", "hand", "clock", "memory") if part in parts):
            with cold_server(library) as served, reading(browser, served, entry, options.slowdown) as page:
                if part == "size":
                    yield from new_sizes(page)
                elif part == "hand":
                    yield from by_hand(page, options.turns)
                elif part == "clock":
                    yield from by_clock(page, steps_of(served, entry), options.minutes)
                else:
                    yield from memory(page, served.api("GET", f"/api/scores/{entry}")["pages"], options.turns)
    if "listening" in parts:
        with stand_serve(library) as served:
            sound = opening_played(served, entry, steps_of(served, entry), library.with_suffix(".wav"))
            with (
                launch_with_microphone(chromium, sound) as browser,
                reading(browser, served, entry, options.slowdown) as page,
            ):
                yield from by_ear(page, options.turns)


def books_and_parts(options: argparse.Namespace, scratch: Path) -> Iterator[tuple[Path, set[str]]]:
    """The first book alone is played by the clock, and copied into the long one."""
    first, parts = options.books[0], set(options.parts)
    for book in options.books:
        if own := parts - ({"memory"} if book == first else {"memory", "clock"}):
            yield book, own
    if "memory" in parts:
        pages = options.copies * page_count(first)
        yield write_long_book(first, pages, scratch / f"{first.stem}-{pages}.pdf"), {"memory"}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("books", type=Path, nargs="*", default=TIMED_SCANS)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS, help="all by default")
    parser.add_argument("--turns", type=int, default=300, help="by pedal, in each view that is measured")
    parser.add_argument("--minutes", type=float, default=20, help="of music by the clock, in real time")
    parser.add_argument("--copies", type=int, default=LONG_BOOK_COPIES, help="of the book, for the long one")
    parser.add_argument("--slowdown", type=float, default=CPU_SLOWDOWN, help="of the page's processor")
    parser.add_argument("--keep", type=Path, help="a folder in which to keep and reuse the prepared books")
    parser.add_argument(
        "--prepared", type=Path, nargs="+", default=[], help="folders that may hold a book as NAME/score"
    )
    options = parser.parse_args()
    missed = False
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        for book, parts in books_and_parts(options, scratch):
            print(book.name, flush=True)
            library = scratch / f"library-{book.stem}"
            entry = library_of(book, [*options.prepared, options.keep or scratch], library)
            with sync_playwright() as playwright:
                for what, figure, limit in score_figures(playwright.chromium, library, entry, parts, options):
                    target = "" if limit is None else f"   at most {limit}"
                    print(f"  {what:56}{figure:8.0f}{target}", flush=True)
                    missed |= limit is not None and figure > limit
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
