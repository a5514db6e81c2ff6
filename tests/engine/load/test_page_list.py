import os
from pathlib import Path

import numpy as np
import pypdfium2 as pdfium
import pytest

from engine.errors import BadFileError, StandError, TooLargeError
from engine.load import limits, list_pages, load_page, natural_order
from stand.sample import SAMPLE
from tests.support.files import png_claiming, saved, written, zipped


def picture(width: int) -> bytes:
    return saved(np.full((8, width), 255, np.uint8))


# Each picture is as wide as its place in the book.
BOOK = {
    "Act 10/1.png": picture(5),
    "Act 2/page 10.PNG": picture(3),
    "Act 2/Page 2.jpg": picture(2),
    "Act 2/page.png": picture(1),
    "Act 2/page 011": picture(4),
    "Act 2/._page 10.PNG": b"a Mac's notes",
    "__MACOSX/Act 2/page.png": picture(9),
    "Thumbs.db": b"\xd0\xcf\x11\xe0",
    "read me.txt": b"Bring a pencil.",
}


def as_folder(members: dict[str, bytes], place: Path) -> Path:
    for name, data in members.items():
        written(place / "book" / name, data)
    return place / "book"


def as_zip(members: dict[str, bytes], place: Path) -> Path:
    return written(place / "book.zip", zipped(members))


@pytest.mark.parametrize("pack", [as_folder, as_zip])
def test_a_book_of_pictures_is_read_in_natural_order(pack, tmp_path: Path) -> None:
    sources = list_pages([pack(BOOK, tmp_path)])
    assert [load_page(source).size[0] for source in sources] == [1, 2, 3, 4, 5]


@pytest.mark.parametrize("pack", [as_folder, as_zip])
def test_a_bad_picture_keeps_its_place_in_a_book(pack, tmp_path: Path) -> None:
    sources = list_pages([pack({"1.png": picture(1), "2.png": b"", "3.pdf": SAMPLE.read_bytes()}, tmp_path)])
    assert [source.kind for source in sources] == ["image", "image", "pdf", "pdf"]
    assert load_page(sources[3]).grey.min() == 0
    with pytest.raises(BadFileError, match=r"2\.png: this file is empty"):
        load_page(sources[1])


def test_a_score_prepared_inside_its_source_folder_is_not_read_back(tmp_path: Path) -> None:
    book = as_folder({"1.png": picture(1), "out/layout.json": b"{}", "out/pages/1.png": picture(2)}, tmp_path)
    assert len(list_pages([book])) == 1


def test_natural_order_reads_the_digits_of_any_script() -> None:
    assert sorted(["頁１０.png", "頁２.png"], key=natural_order) == ["頁２.png", "頁１０.png"]


@pytest.mark.parametrize(
    "name", ["PAGE.PDF", "page.jpg", "Ноктюрн 夜想曲 ליל 🎹.png", "-page", "100% [a].png"]
)
def test_the_name_does_not_matter(name: str, tmp_path: Path) -> None:
    sources = list_pages(
        [written(tmp_path / "a" / name, picture(7)), written(tmp_path / name, SAMPLE.read_bytes())]
    )
    assert [source.kind for source in sources] == ["image", "pdf", "pdf"]
    assert load_page(sources[0]).size == (7, 8)


def test_pages_are_chosen_by_their_number_through_all_files(tmp_path: Path) -> None:
    files = [written(tmp_path / "cover.png", picture(1)), SAMPLE]
    assert [(s.number, s.index) for s in list_pages(files, range(2, 4))] == [(2, 0), (3, 1)]
    with pytest.raises(StandError, match=r"no page 4\. The last page is 3"):
        list_pages(files, range(2, 5))


def test_too_many_pixels_are_refused_from_the_header(tmp_path: Path) -> None:
    assert list_pages([written(tmp_path / "large.png", png_claiming(17_000, 17_000))])
    huge = png_claiming(18_000, 18_000)
    for path in (written(tmp_path / "huge.png", huge), as_zip({"huge.png": huge}, tmp_path)):
        with pytest.raises(TooLargeError, match=r"huge\.png.*18000 x 18000.*300 megapixels"):
            list_pages([path])


def test_too_many_bytes_are_refused_unread(tmp_path: Path) -> None:
    path = written(tmp_path / "huge.pdf", b"")
    os.truncate(path, limits.MAX_BYTES + 1)
    with pytest.raises(TooLargeError, match=r"huge\.pdf.*1,001 MB.*1,000 MB"):
        list_pages([path])


def test_a_zip_is_refused_by_what_it_unpacks_to(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(limits, "MAX_BYTES", 100_000)
    with pytest.raises(TooLargeError, match=r"book\.zip.*unpacks to"):
        list_pages([as_zip({"1.bmp": bytes(60_000), "2.bmp": bytes(60_000)}, tmp_path)])


def test_too_many_pages_are_refused(tmp_path: Path) -> None:
    with pdfium.PdfDocument.new() as document:
        for _ in range(limits.MAX_PAGES):
            document.new_page(595, 842).close()
        document.save(tmp_path / "tome.pdf")
    assert len(list_pages([tmp_path / "tome.pdf"])) == limits.MAX_PAGES
    with pytest.raises(TooLargeError, match=r"minuets\.pdf.*2,000 pages"):
        list_pages([tmp_path / "tome.pdf", SAMPLE])
