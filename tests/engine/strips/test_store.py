import pytest

from engine.errors import NewerFormatError, StandError
from engine.folder import strips_folder, write_page_image
from engine.strips import read_pictures, read_strips, strips_name, write_strips
from tests.support.drawn import Bar, Sheet


@pytest.fixture
def stored(tmp_path):
    sheet = Sheet(60, 60)
    for top in (8, 34):
        sheet.add_system(top, [Bar(), Bar()])
    write_page_image(tmp_path, 0, sheet.image)
    return sheet.page(), write_strips(sheet.image, sheet.page(), 0, tmp_path)


def test_strips_are_read_as_written_and_cut_again_if_deleted(tmp_path, stored):
    page, strips = stored
    assert read_strips(tmp_path, page, 0) == strips
    for path in strips_folder(tmp_path).iterdir():
        path.unlink()
    assert read_strips(tmp_path, page, 0) == strips
    assert read_pictures(tmp_path, strips_name(page, 0), 1).grey.min() < 50


def test_only_a_correction_that_changes_the_cut_needs_new_strips(tmp_path, stored):
    page, _ = stored
    name = strips_name(page, 0)
    page.systems[0].measures.pop()
    assert strips_name(page, 0) == name
    page.systems.pop()
    assert len(read_strips(tmp_path, page, 0).strips) == 1


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ("{", StandError, "damaged"),
        ('{"format": 1}', StandError, "damaged"),
        ('{"format": 99}', NewerFormatError, "newer"),
    ],
)
def test_a_bad_file_is_named(tmp_path, stored, text, error, message):
    [path] = strips_folder(tmp_path).glob("*.json")
    path.write_text(text)
    with pytest.raises(error, match=f"{path.name}.*{message}"):
        read_strips(tmp_path, stored[0], 0)
