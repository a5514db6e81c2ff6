import io
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pypdf
import pypdfium2 as pdfium
import pytest
from PIL import Image
from pypdf.annotations import Rectangle
from pypdf.generic import ArrayObject, NameObject, NumberObject, RectangleObject

from engine.arrays import Grey
from engine.errors import BadFileError, TooLargeError
from engine.load import describe, limits, list_pages, load_page, resolution
from engine.load.scanned_pdf import extract_bitmap, sole_picture
from stand.sample import SAMPLE
from tests.support.files import difference, loaded, locked, saved, written
from tests.support.pages import draw, engrave, music_page, music_pdf

Edit = Callable[[pypdf.PageObject], object]


def edited(data: bytes, edit: Edit) -> bytes:
    writer, file = pypdf.PdfWriter(clone_from=io.BytesIO(data)), io.BytesIO()
    edit(writer.pages[0])
    writer.write(file)
    return file.getvalue()


def scanned(page: Grey) -> bytes:
    return saved(Image.fromarray(page > 150), "PDF", resolution=144)


def crop(page: pypdf.PageObject) -> None:
    page.cropbox = RectangleObject((60, 100, 500, 250))


def widen(page: pypdf.PageObject) -> None:
    page.mediabox = RectangleObject((-40, -10, 700, 400))


def swap_black_and_white(page: pypdf.PageObject) -> None:
    picture = page["/Resources"]["/XObject"]["/image"]
    picture[NameObject("/Decode")] = ArrayObject([NumberObject(1), NumberObject(0)])


def pencil_box(page: pypdf.PageObject) -> None:
    page.pdf.add_annotation(0, Rectangle((100, 100, 300, 200), interior_color="000000"))


def overprint(page: pypdf.PageObject) -> None:
    page.merge_translated_page(pypdf.PdfReader(music_pdf()).pages[0], 0, 30)


SCAN_EDITS: dict[str, tuple[Edit, bool]] = {  # and whether the picture alone is still the page
    "plain": (lambda page: None, True),
    "cropped": (crop, True),
    "with a margin": (widen, True),
    "rotated": (lambda page: page.rotate(90), True),
    "rotated back and cropped": (lambda page: crop(page.rotate(270)), True),
    "huge": (lambda page: page.scale_by(12), True),
    "stored mirrored": (lambda page: page.add_transformation((-1, 0, 0, 1, 620, 0)), False),
    "stretched": (lambda page: page.scale(1, 1.5), False),
    "white on black": (swap_black_and_white, False),
    "annotated": (pencil_box, False),
    "overprinted": (overprint, False),
}


@pytest.mark.parametrize("how", SCAN_EDITS)
def test_a_scan_is_loaded_as_a_viewer_shows_it(how: str, tmp_path: Path) -> None:
    edit, is_taken = SCAN_EDITS[how]
    path = written(tmp_path / "scan.pdf", edited(scanned(music_page()), edit))
    grey = loaded(path)
    with pdfium.PdfDocument(path) as document:
        page = document[0]
        picture = sole_picture(page)
        assert (picture is not None and extract_bitmap(page, picture) is not None) == is_taken
        dpi = 72 * grey.shape[1] / page.get_width()
    assert difference(grey, draw(path, dpi=dpi)) < 0.1


def test_a_scan_stored_with_black_and_white_swapped(tmp_path: Path) -> None:
    page = music_page()
    path = written(tmp_path / "scan.pdf", edited(scanned(np.where(page > 150, 0, 255)), swap_black_and_white))
    assert np.array_equal(loaded(path), np.where(page > 150, 255, 0))


def test_a_grey_scan_keeps_its_own_pixels(tmp_path: Path) -> None:
    page = music_page()
    grey = loaded(written(tmp_path / "scan.pdf", saved(page, "PDF", resolution=97, quality=95)))
    assert grey.shape == page.shape
    assert np.abs(grey.astype(int) - page).max() < 25


@pytest.mark.parametrize("factor", [0.1, 20])
def test_the_stated_page_size_does_not_matter(factor: float, tmp_path: Path) -> None:
    data = edited(music_pdf().read_bytes(), lambda page: page.scale_by(factor))
    grey, usual = loaded(written(tmp_path / "page.pdf", data)), loaded(music_pdf())
    assert grey.shape == usual.shape
    assert difference(grey, usual) < 0.1


def test_small_staves_on_a_huge_page_get_more_pixels() -> None:
    pdf = engrave("#(set-default-paper-size \"a1\")\n{ \\repeat unfold 4 { c''1 d'' e'' f'' \\break } }")
    assert resolution.staff_space(loaded(pdf)) == pytest.approx(11.5, abs=1)


def test_a_pdf_locked_only_against_editing_is_read(tmp_path: Path) -> None:
    path = written(tmp_path / "locked.pdf", locked(music_pdf(), password=""))
    assert np.array_equal(loaded(path), loaded(music_pdf()))


def test_bytes_before_and_after_a_pdf_are_ignored(tmp_path: Path) -> None:
    path = written(tmp_path / "mailed.pdf", b"\r\n" * 9 + music_pdf().read_bytes() + b"\0" * 5000)
    assert np.array_equal(loaded(path), loaded(music_pdf()))


def test_the_text_layer_and_the_title_come_along() -> None:
    first = list_pages([SAMPLE])[0]
    assert "Allegretto" in "".join(letter.text for letter in load_page(first).text)
    assert describe(first)[0] == "Two Minuets"


def test_a_broken_scan_is_told_from_a_blank_one(tmp_path: Path) -> None:
    blank = saved(np.full((400, 300), 255, np.uint8), "PDF")
    assert loaded(written(tmp_path / "blank.pdf", blank)).min() == 255
    broken = blank.replace(b"\xff\xc0", b"\0\0")  # the JPEG's frame header
    with pytest.raises(BadFileError, match=r"broken\.pdf: this page is damaged"):
        loaded(written(tmp_path / "broken.pdf", broken))


def test_a_picture_past_the_limit_is_not_decoded(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(limits, "MAX_PIXELS", 1000)
    with pytest.raises(TooLargeError, match=r"scan\.pdf.*megapixels"):
        loaded(written(tmp_path / "scan.pdf", scanned(music_page())))
