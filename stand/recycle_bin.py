"""Deletes for good what is in the bin. Nothing leaves the bin by itself."""

from engine.errors import StandError
from stand.library import ConflictError, Entry, Library
from stand.sets.store import all_sets, get_set, sets_with

LOCK_WAIT_SECONDS = 10  # for a preparation to notice that it is not wanted


def erase_entry(library: Library, entry_id: str) -> None:
    entry = _erasable(library, entry_id)
    if len(library.catalogue.entries_of(entry.book)) > 1:
        with library.db.transaction():
            if len(library.catalogue.entries_of(entry.book)) > 1:  # the files stay, so no lock is needed
                return library.catalogue.remove(_erasable(library, entry_id))
    with library.folders.lock_book(entry.book, LOCK_WAIT_SECONDS), library.db.transaction():
        library.catalogue.remove(_erasable(library, entry_id))


def erase_set(library: Library, set_id: str) -> None:
    with library.db.transaction():
        concert = get_set(library, set_id)
        if concert.binned is None:
            raise StandError(f"{concert.name}: move it to the bin first.")
        library.db.rows("DELETE FROM sets WHERE id = ?", set_id)


def empty_bin(library: Library) -> list[str]:
    """Erase all that can be, and return a message for each score that had to stay."""
    for concert in all_sets(library):
        if concert.binned is not None:
            erase_set(library, concert.id)
    kept = []
    for entry in library.catalogue.search(binned=True):
        try:
            erase_entry(library, entry.id)
        except ConflictError as error:
            kept.append(str(error))
    return kept


def _erasable(library: Library, entry_id: str) -> Entry:
    entry = library.entry(entry_id)
    if entry.binned is None:
        raise StandError(f"{entry.title}: move it to the bin first.")
    if using := sets_with(library, entry_id):
        raise ConflictError(f"{entry.title} stays, because the set “{using[0].name}” has it.")
    return entry
