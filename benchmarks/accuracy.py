"""Runs the judge on the labelled pages, and fails if a figure is under its floor in floors.json."""

import argparse
import json
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.paths import PAGES, ROOT
from engine.workers import usable_cores

FLOORS = Path(__file__).with_name("floors.json")
FLOOR_MARGIN = 0.002  # the judge prints three places, and processors differ in a network's last digits

Figures = dict[str, float]


def judge(name: str, mode: str, out: Path) -> Figures:
    """Return one set's figures. Every mode shares `out`, so each document is prepared once."""
    command = shlex.join([sys.executable, "-m", "benchmarks.judged_command"])
    call = [sys.executable, "-m", "benchmarks.judge", mode, str(PAGES / name), "--command", command]
    done = subprocess.run([*call, "--out", str(out)], cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True)
    *documents, total = done.stdout.splitlines()
    (out / f"{name}.{mode}.txt").write_text(done.stdout, "utf-8")
    print(*(line for line in documents if ": exit " in line), f"{mode:8}{total}", sep="\n", flush=True)
    return {figure: float(value) for figure, value in re.findall(r"(\w+) (\d\.\d{3})", total)}


def shortfalls(floors: Figures, reached: Figures) -> list[str]:
    return [
        f"{figure} {reached.get(figure, 0):.3f} < {floor}"
        for figure, floor in floors.items()
        if figure not in reached or reached[figure] < floor
    ]


def raised_floors(floors: Figures, reached: Figures) -> Figures:
    return floors | {
        name: max(floors.get(name, 0), round(value - FLOOR_MARGIN, 3)) for name, value in reached.items()
    }


def main() -> int:
    floors: dict[str, dict[str, Figures]] = json.loads(FLOORS.read_text("utf-8"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", help=f"of {', '.join(floors)}; all by default")
    parser.add_argument(
        "--out", type=Path, help="keep the outputs and the judge's lists here, and reuse them"
    )
    parser.add_argument("--raise-floors", action="store_true", help="lift each floor to the figure reached")
    options = parser.parse_args()
    if unknown := set(options.sets) - set(floors):
        parser.error(f"no such set: {', '.join(sorted(unknown))}")
    names = options.sets or list(floors)

    # Sets run side by side, since a document of one page uses one core.
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(usable_cores()) as pool:
        out = (options.out or Path(scratch)).resolve()
        out.mkdir(parents=True, exist_ok=True)
        results = list(pool.map(lambda name: {mode: judge(name, mode, out) for mode in floors[name]}, names))

    dropped = []
    for name, modes in zip(names, results, strict=True):
        for mode, reached in modes.items():
            dropped += [f"{name} {mode}: {line}" for line in shortfalls(floors[name][mode], reached)]
            floors[name][mode] = raised_floors(floors[name][mode], reached)
    if options.raise_floors:
        FLOORS.write_text(json.dumps(floors, indent=2) + "\n", "utf-8")
    print("\n".join(["Accuracy dropped:", *dropped]) if dropped else "No figure is under its floor.")
    return 1 if dropped else 0


if __name__ == "__main__":
    sys.exit(main())
