"""The paths of the repository and of the labelled pages, which are kept outside it."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PAGES = ROOT.parent / "shared" / "pages"
YARDSTICK = PAGES.parent / "tools" / "projection.py"  # what the time of preparing is compared with
TIMED_BOOK = PAGES / "editions" / "beethoven_op13.pdf"  # a scan of 16 pages
TIMED_SCANS = [TIMED_BOOK, PAGES / "editions" / "chopin_op64.pdf", PAGES / "books" / "medtner_op26.pdf"]
