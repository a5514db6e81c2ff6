"""Times cutting strips, opening a score, planning it and painting a screen, in processor time on one core."""

import argparse
import os
import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import cv2

from benchmarks.paths import TIMED_BOOK
from engine.folder import read_page_image, read_symbols
from engine.layout_file import read_layout
from engine.prepare import prepare
from engine.strips import write_strips
from stand.reflow import Score, Settings, paint_screen, plan_score

STAFF_SIZES = (48, 56, 64, 72, 80)  # pixels
TABLET_PIXELS = (1640, 2360)


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def time_stages(folder: Path, scratch: Path) -> dict[str, float]:
    layout = read_layout(folder)
    cutting = [
        seconds(partial(write_strips, read_page_image(folder, k), page, k, scratch, read_symbols(folder, k)))
        for k, page in enumerate(layout.pages)
    ]
    score = Score(folder, layout)
    planning, painting = [], []
    for k, size in enumerate(STAFF_SIZES):
        make = partial(plan_score, score, Settings(*TABLET_PIXELS, size), layout.play_order)
        planning.append(seconds(make))
        plan = make()
        # Another part of the book each time, so that its strips have to be decoded.
        painting.append(
            seconds(
                partial(paint_screen, score, plan, plan.screens[k * len(plan.screens) // len(STAFF_SIZES)])
            )
        )
    return {
        "cut and store a page's strips": statistics.mean(cutting),
        "open the score": seconds(lambda: Score(folder, layout)),
        f"plan {len(layout.play_order)} measures, the first time": planning[0],
        "plan them at a new size": statistics.median(planning[1:]),
        "paint a screen": statistics.median(painting),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "book",
        nargs="?",
        type=Path,
        default=TIMED_BOOK,
        help="or a prepared folder",
    )
    book = parser.parse_args().book
    with tempfile.TemporaryDirectory() as scratch:
        folder = book if (book / "layout.json").exists() else Path(scratch, "score")
        if folder != book:
            prepare([book], folder)
        cv2.setNumThreads(1)
        figures = time_stages(folder, Path(scratch))
    print(f"{book.name}, load average {os.getloadavg()[0]:.1f}")
    for name, value in figures.items():
        print(f"{name:40}{value:7.3f} s")


if __name__ == "__main__":
    main()
