"""Renders scans as written and prepares the screens again. Fails unless it finds as many measures."""

import argparse
import sys
import tempfile
from pathlib import Path

from benchmarks.paths import PAGES
from engine.folder import encode_png
from engine.layout_file import read_layout
from engine.prepare import prepare
from stand.reflow import Score, Settings, paint_screen, plan_score

SCORES = [PAGES / "piano-scans" / name for name in ("mozart_sonata11-3.pdf", "beethoven_sonata01-3.pdf")]
TABLET_PIXELS = (1640, 2360)


def round_trip(score: Score, size: int, scratch: Path) -> bool:
    plan = plan_score(score, Settings(*TABLET_PIXELS, size))
    screens = [scratch / f"screen-{size}-{k + 1:03}.png" for k in range(len(plan.screens))]
    for path, screen in zip(screens, plan.screens, strict=True):
        path.write_bytes(encode_png(paint_screen(score, plan, screen)))
    again = prepare(screens, scratch / f"again-{size}", pictures=False)
    found = len(list(again.measures()))
    print(f"  staff size {size}: {len(screens)} screens, {found} of {len(score.bars)} measures")
    for number, (screen, page) in enumerate(zip(plan.screens, again.pages, strict=True), 1):
        shown = [len(plan.lines[k].measures) for k in screen.lines if plan.lines[k].measures]
        if shown != (read := [len(system.measures) for system in page.systems]):
            print(f"    screen {number} shows {shown} and was read as {read}")
    return found == len(score.bars)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scores", nargs="*", type=Path, default=SCORES)
    parser.add_argument("--sizes", nargs="+", type=int, default=[48, 80])
    options = parser.parse_args()
    same = []
    for source in options.scores:
        print(source.name)
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch, "score")
            prepare([source], folder)
            score = Score(folder, read_layout(folder))
            same += [round_trip(score, size, Path(scratch)) for size in options.sizes]
    return 0 if all(same) else 1


if __name__ == "__main__":
    sys.exit(main())
