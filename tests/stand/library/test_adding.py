import io

import pytest
from PIL import Image

from engine.errors import BadFileError, TooLargeError
from stand.library import decode_sources, preparing
from stand.library.adding import Upload, add, add_paths
from stand.library.group_files import group_files
from stand.library.page_pictures import PagePictures
from stand.sample import SAMPLE
from tests.support.files import locked, written, zipped
from tests.support.library_contents import add_picture, assert_no_leftover_files, crash, hang, picture


def upload(name, data):
    return Upload(name, io.BytesIO(data))


def test_a_new_score_is_kept_unaltered_and_can_be_read_before_it_is_prepared(library):
    entry, new = add_paths(library, [SAMPLE])
    assert (new, entry.state, entry.pages, entry.tags) == (True, "waiting", 2, ["minuet"])
    assert library.sources(entry.id)[0].read_bytes() == SAMPLE.read_bytes()
    pictures = PagePictures(library)
    page, thumbnail = (
        Image.open(io.BytesIO(d)) for d in (pictures.page(entry.id, 1), pictures.thumbnail(entry.id))
    )
    pictures.close()
    assert page.width >= 2000 > 500 > thumbnail.width
    assert page.getextrema()[0] < 50


def test_photographs_stay_in_the_order_given(library):
    entry = add(library, [upload("b.png", picture(2)), upload("a.png", picture(1))], "Gavotte").entry
    assert (entry.title, entry.pages) == ("Gavotte", 2)
    assert [path.read_bytes() for path in library.sources(entry.id)] == [picture(2), picture(1)]


def test_the_same_file_twice_is_noticed_under_any_name_and_even_in_the_bin(library, no_decoder):
    first = add_picture(library, 1, "Gigue.png")
    preparing.cancel(library, first.id)
    library.move_to_bin(first.id)
    again, new = add(library, [upload("Copy of gigue.png", picture(1))])
    assert (new, again.id, again.title, again.binned, again.state) == (
        False,
        first.id,
        "Gigue",
        None,
        "waiting",
    )
    assert library.catalogue.count() == 1
    assert_no_leftover_files(library)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (lambda: b"", "empty"),
        (lambda: SAMPLE.read_bytes()[:5000], "cut short"),
        (lambda: locked(SAMPLE, "secret"), "password"),
        (lambda: b"Dear all,\n" * 20, "PDF"),
    ],
)
def test_a_bad_file_is_named_and_leaves_nothing(library, data, cause):
    with pytest.raises(BadFileError, match=rf"^Nocturne\.pdf: .*{cause}"):
        add(library, [upload("good.png", picture(1)), upload("Nocturne.pdf", data())])
    assert library.catalogue.count() == 0
    assert not [*library.root.glob("scores/*"), *library.root.glob("work/*")]


@pytest.mark.parametrize(("decoder", "cause"), [(crash, "crashed"), (hang, "more than 0.2 seconds")])
def test_a_decoder_that_crashes_or_hangs_fails_alone(library, monkeypatch, decoder, cause):
    with monkeypatch.context() as patch:
        patch.setattr(decode_sources, "_list", decoder)
        if decoder is hang:
            patch.setattr(decode_sources, "DECODE_TIMEOUT_SECONDS", 0.2)
        with pytest.raises(BadFileError, match=rf"^Odd\.png: .*{cause}"):
            add_picture(library, 1, "Odd.png")
    assert add_picture(library, 2).pages == library.catalogue.count() == 1


def test_a_file_past_the_limit_is_refused(library, monkeypatch):
    monkeypatch.setattr("engine.load.limits.MAX_BYTES", 1000)
    with pytest.raises(TooLargeError, match=r"^big\.pdf"):
        add(library, [upload("big.pdf", bytes(1001))])
    assert_no_leftover_files(library)


def test_no_name_in_a_file_or_a_zip_becomes_a_path(library, tmp_path):
    pages = zipped({"../../../../out.png": picture(1), f"{tmp_path}/absolute.png": picture(2)})
    entry = add(library, [upload("..\\../../Suite\r\n\udce9.zip", pages)]).entry
    assert (entry.title, entry.pages) == ("Suite", 2)
    assert [path.name for path in library.sources(entry.id)] == ["0001.zip"]
    assert list(tmp_path.iterdir()) == [library.root]
    assert not list(tmp_path.rglob("*.png"))


def test_a_folder_gives_a_score_for_each_book_and_each_folder_of_pictures(tmp_path):
    for name in ("b.pdf", "notes.txt", ".hidden.pdf", "Gigue/p10.jpg", "Gigue/p2.jpg", "deep/er/c.PDF"):
        written(tmp_path / name, b"")
    (tmp_path / "deep" / "loop").symlink_to(tmp_path)
    found = {(score.title, *(file.name for file in score.files)) for score in group_files(tmp_path)}
    assert found == {("", "b.pdf"), ("", "c.PDF"), ("Gigue", "p2.jpg", "p10.jpg")}
