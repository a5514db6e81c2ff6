import errno
import os
from contextlib import suppress
from pathlib import Path
from unittest import mock

import cv2
import numpy as np
import pytest

from engine.errors import BadFileError, StandError
from engine.finished_pages import FinishedPages
from engine.folder import overlay_path, read_page_image, read_symbols
from engine.layout import Layout, Page
from engine.layout_file import read_layout
from engine.prepare import prepare
from engine.prepare_page import PageJob, Unreadable, prepare_page
from tests.support.files import saved, written
from tests.support.pages import music_page, music_pdf


@pytest.fixture
def source(tmp_path: Path) -> Path:
    return written(tmp_path / "page.png", saved(music_page()))


def measure_counts(layout: Layout) -> list[list[int]]:
    return [[len(system.measures) for system in page.systems] for page in layout.pages]


def contents(folder: Path) -> dict[Path, bytes]:
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_files_in_order_are_one_score(source: Path, tmp_path: Path) -> None:
    title = np.full((600, 400), 255, np.uint8)
    cv2.putText(title, "Sonata", (60, 200), cv2.FONT_HERSHEY_SIMPLEX, 2, 0, 3)
    files, out, steps = (
        [written(tmp_path / "title.png", saved(title)), music_pdf(), source],
        tmp_path / "out",
        [],
    )
    before = [(path.read_bytes(), path.stat().st_mtime_ns) for path in files]

    prepare(files, out, progress=lambda done, total: steps.append((done, total)), overlay=True)

    layout = read_layout(out)
    assert measure_counts(layout) == [[], [4, 3], [4, 3]]
    assert layout.play_order == list(range(14))
    assert steps == [(0, 3), (1, 3), (2, 3), (3, 3)]
    assert [(path.read_bytes(), path.stat().st_mtime_ns) for path in files] == before
    assert layout.pages[0].error is None
    assert read_page_image(out, 0).min() < 50, "a page with no music is kept"
    for index, page in enumerate(layout.pages):
        assert read_page_image(out, index).shape == (page.height, page.width)
        assert len(read_symbols(out, index)) == len(page.systems)
    colour = np.ptp(cv2.imread(str(overlay_path(out, 2))), axis=2) > 0
    left, top, right, bottom = map(round, layout.pages[2].systems[0].box)
    assert colour[top:bottom, left:right].mean() > 0.5
    assert not colour[:10].any()


def fail_as_named(job: PageJob) -> Page | Unreadable:
    """Runs in a worker. The page's file name says how to fail."""
    how = job.source.path.stem
    faults = {
        "crash": lambda *_: os._exit(9),
        "bug": ZeroDivisionError("no staves"),
        "full": OSError(errno.ENOSPC, "No space left on device"),
    }
    if how not in faults:
        return prepare_page(job)
    with mock.patch("engine.prepare_page.read_page", side_effect=faults[how]):
        return prepare_page(job)


@pytest.mark.parametrize(("how", "cause"), [("crash", "crashed"), ("bug", "no staves")])
def test_a_page_that_cannot_be_recognised_is_shown_whole(
    how: str, cause: str, source: Path, tmp_path: Path
) -> None:
    with mock.patch("engine.prepare.prepare_page", fail_as_named):
        layout = prepare([written(tmp_path / f"{how}.png", source.read_bytes()), source], tmp_path / "out")
    assert measure_counts(layout) == [[], [4, 3]]
    assert cause in str(layout.pages[0].error)
    assert np.array_equal(read_page_image(tmp_path / "out", 0), music_page())


def test_a_failure_leaves_the_score_that_was_there(source: Path, tmp_path: Path) -> None:
    out = tmp_path / "out"
    prepare([source], out)
    before = contents(out)
    with pytest.raises(BadFileError, match=r"short\.png"):
        prepare([written(tmp_path / "short.png", source.read_bytes()[:2000]), source], out)
    with (
        mock.patch("engine.prepare.prepare_page", fail_as_named),
        pytest.raises(StandError, match="No space"),
    ):
        prepare([written(tmp_path / "full.png", source.read_bytes())], out)
    assert contents(out) == before


def test_cancelling_leaves_nothing(source: Path, tmp_path: Path) -> None:
    def cancel(done: int, total: int) -> None:
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        prepare([source, source], tmp_path / "new" / "out", progress=cancel)
    assert list(tmp_path.iterdir()) == [source]


def test_an_interrupted_preparation_goes_on_from_its_finished_pages(source: Path, tmp_path: Path) -> None:
    files, out, kept = [source] * 3, tmp_path / "out", tmp_path / "kept"

    def first_report(stop_at: int | None) -> int:
        reports = []

        def report(done: int, total: int) -> None:
            reports.append(done)
            if done == stop_at:
                raise KeyboardInterrupt

        with suppress(KeyboardInterrupt):
            prepare(files, out, progress=report, workers=1, resume=kept)
        return reports[0]

    assert first_report(stop_at=2) == 0 and not out.exists()
    assert first_report(stop_at=2) == 2
    damaged = min(kept.iterdir())
    damaged.write_bytes(damaged.read_bytes()[:-100])
    assert first_report(stop_at=1) == 1
    os.utime(source, (1, 1))  # as if it was edited
    assert first_report(stop_at=2) == 0
    assert first_report(stop_at=None) == 2 and not kept.exists()
    resumed = contents(out)
    prepare(files, out, workers=1)
    assert contents(out) == resumed


def test_the_order_follows_the_open_page_and_leaves_the_score_the_same(source: Path, tmp_path: Path) -> None:
    files, finished, order = [source] * 4, FinishedPages(tmp_path / "kept"), []

    def report(done: int, total: int) -> None:
        order.extend(index for index in finished.indices() if index not in order)
        if done in (0, 2):
            finished.set_open_page(1 if done else 2)

    prepare(files, tmp_path / "out", progress=report, workers=1, resume=finished.folder)
    assert order == [2, 3, 1, 0] and not finished.folder.exists()
    followed = contents(tmp_path / "out")
    prepare(files, tmp_path / "out")
    assert contents(tmp_path / "out") == followed


def test_preparing_again_replaces_the_score_and_keeps_other_files(source: Path, tmp_path: Path) -> None:
    prepare([source, source], tmp_path, overlay=True)
    prepare([source], tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {
        "page.png",
        "layout.json",
        "pages",
        "strips",
        "symbols",
    }
    assert len(list((tmp_path / "pages").iterdir())) == 1


def test_the_users_own_pages_folder_is_never_replaced(source: Path, tmp_path: Path) -> None:
    mine = written(tmp_path / "pages" / "1.png", source.read_bytes())
    for given, cause in ((mine.parent, "would overwrite"), (source, "in the way")):
        with pytest.raises(StandError, match=cause):
            prepare([given], tmp_path)
    assert mine.read_bytes() == source.read_bytes()


@pytest.mark.parametrize("shape", [(1, 1), (3, 5000), (5000, 3), (300, 200)])
@pytest.mark.parametrize("level", [0, 255])
def test_an_empty_picture_is_a_page_without_music(shape: tuple[int, int], level: int, tmp_path: Path) -> None:
    path = written(tmp_path / "empty.png", saved(np.full(shape, level, np.uint8)))
    [page] = prepare([path], tmp_path / "out").pages
    assert (page.systems, page.error) == ([], None)


def test_a_page_is_read_at_the_turn_that_is_given_for_it(tmp_path):
    layout = prepare([music_pdf()] * 2, tmp_path / "score", workers=1, pictures=False, turns={1: 2})
    assert [page.turn for page in layout.pages] == [0, 2]
