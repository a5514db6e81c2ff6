"""A book of four pages, and the real engine with a gate before each page that a test opens."""

import time
from functools import partial
from pathlib import Path
from unittest import mock

import pytest

from engine.finished_pages import FinishedPages
from engine.layout import Page
from engine.prepare_page import PageJob, Unreadable, prepare_page
from engine.workers import Progress
from stand.library import engine_process
from stand.library.engine_process import EngineJob, prepare_job
from tests.support.once import run_folder
from tests.support.pages import engrave

PAGES, BARS_A_PAGE = 4, 24
REPEATED = range(2 * BARS_A_PAGE, 2 * BARS_A_PAGE + 4)  # the first system of the third page
BAR_SECONDS = 1.5


def book_pdf() -> Path:
    """In 3/4 at 120, which only the first page says."""

    def staff(clef: str, bars: list[str]) -> str:
        systems = [" | ".join(bars[(k + at) % len(bars)] for at in range(4)) for k in range(6 * PAGES)]
        systems[12] = f"\\repeat volta 2 {{ {systems[12]} }}"
        pages = [" \\break ".join(systems[first : first + 6]) for first in range(0, len(systems), 6)]
        music = " \\pageBreak ".join(pages)
        return f'\\new Staff {{ \\clef {clef} \\time 3/4 \\tempo 4 = 120 {music} \\bar "|." }}'

    treble = ["g'4 a' b'", "c''2 b'4", "a'8 b' c'' d'' e''4", "d''4 b' g'", "a'2."]
    bass = ["g2 d4", "c4 e g", "f2.", "g4 f e", "d2 f4"]
    paper = "\\paper { indent = 0 ragged-right = ##f ragged-last-bottom = ##f }"
    return engrave(f"{paper}\n\\new PianoStaff << {staff('treble', treble)} {staff('bass', bass)} >>")


class Gates:
    """The engine reads one page at a time, and waits before each until it is let through."""

    def __init__(self, folder: Path, shared: Path) -> None:
        self.folder = folder
        self._shared = FinishedPages(shared)  # so that each page is really read only once a run
        folder.mkdir()

    def open(self, *pages: int) -> None:
        for page in pages:
            (self.folder / f"open-{page}").touch()

    def reached(self) -> list[int]:
        """Return the pages that the engine has come to, in order."""
        log = self.folder / "reached"
        return [int(page) for page in log.read_text().splitlines()] if log.exists() else []

    def read(self, job: PageJob) -> Page | Unreadable:
        with (self.folder / "reached").open("a") as log:
            log.write(f"{job.index}\n")
        while not (self.folder / f"open-{job.index}").exists():
            time.sleep(0.02)
        page = self._shared.unpack(job.index, job.folder) or prepare_page(job)
        if isinstance(page, Page):
            self._shared.keep(job, page)
        return page


def hold_engine(tmp_path: Path, factory: pytest.TempPathFactory, monkeypatch: pytest.MonkeyPatch) -> Gates:
    """Only `book_pdf` may then be let through."""
    gates = Gates(tmp_path / "gates", run_folder(factory) / "held pages")
    monkeypatch.setattr(engine_process, "prepare_job", partial(_held_job, gates))
    return gates


def _held_job(gates: Gates, job: EngineJob, progress: Progress) -> Path:
    with (
        mock.patch("engine.prepare.prepare_page", gates.read),
        mock.patch("engine.workers.usable_cores", return_value=1),
        mock.patch("stand.library.engine_process.lower_priority"),
    ):
        return prepare_job(job, progress)
