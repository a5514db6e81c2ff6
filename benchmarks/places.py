"""Where the benchmarks find the labelled pages, the judge and the yardstick."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
PAGES = SHARED / "pages"
TOOLS = SHARED / "tools"
