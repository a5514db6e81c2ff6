import pytest

from engine.errors import StandError
from stand import recycle_bin
from stand.library import Excerpt, NotFoundError
from tests.support.library_contents import MEMOS, add_memo, add_picture, assert_no_leftover_files, make_set

pytestmark = pytest.mark.usefixtures("no_decoder")


def test_a_score_comes_back_from_the_bin_with_its_records(library):
    entry = add_picture(library, 1)
    add_memo(library, entry.id, "breathe")
    library.move_to_bin(entry.id)
    assert (library.catalogue.count(), library.catalogue.count(binned=True)) == (0, 1)
    library.take_from_bin(entry.id)
    assert library.catalogue.search() == [entry]
    assert library.read(entry.id, MEMOS).lines == ["breathe"]


def test_only_what_is_in_the_bin_and_in_no_set_is_erased(library):
    shelved, wanted, unwanted = (add_picture(library, seed) for seed in range(3))
    make_set(library, wanted.id)
    for entry in (wanted, unwanted):
        library.move_to_bin(entry.id)
    with pytest.raises(StandError, match="bin first"):
        recycle_bin.erase_entry(library, shelved.id)
    assert recycle_bin.empty_bin(library) == ["Picture stays, because the set “Recital” has it."]
    assert library.catalogue.books() == [shelved.book, wanted.book]
    assert_no_leftover_files(library)


def test_the_files_stay_until_the_last_part_of_a_book_is_erased(library):
    whole = add_picture(library, 1)
    part = library.add_excerpt(whole.id, "Page one", Excerpt(0, 0))
    add_memo(library, whole.id, "shared")
    recycle_bin.erase_entry(library, library.move_to_bin(whole.id).id)
    assert library.sources(part.id)[0].exists()
    assert library.read(part.id, MEMOS).lines == ["shared"]
    recycle_bin.erase_entry(library, library.move_to_bin(part.id).id)
    with pytest.raises(NotFoundError):
        library.entry(part.id)
    assert not library.folders.book(whole.book).exists()
