"""The corrected notes of a score in the library. Pages are read on demand, and kept."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import accumulate
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from engine.exports.tones import Tone, tones
from engine.folder import read_symbols
from engine.layout import Layout, System
from engine.layout_file import read_layout
from engine.music import Music, Passage
from engine.music.bar_reader import symbols_by_measure
from engine.music.parts import Instrumentation
from engine.music.score import read_passages
from engine.symbols import Symbol
from stand.corrections.locate import position
from stand.library import CorrectedScore, Document, Library, NotFoundError
from stand.notes.edits import FORMAT, NoteCorrections, NoteEdit, apply_edit, carry_symbols

NOTES = Document("notes", NoteCorrections, format=FORMAT, renumbered=NoteCorrections.renumbered)
CACHED_BOOKS = 4
MAX_DOUBTED_SHARE = 0.4  # of the measures with notes, for a player to be followed by them


class Sound(Struct):
    """What the reading page plays. `measures` follows the whole book, and is empty outside an excerpt."""

    staves: list[str]
    measures: list[list[Tone]]
    doubted: list[int] = []  # measures whose notes are flagged
    followable: bool = True  # by ear


@dataclass(frozen=True)
class _LayoutKey:
    """A corrected layout, as a cache key."""

    folder: Path
    revision: str
    layout: Layout = field(compare=False)


class _BookNotes:
    def __init__(self, key: _LayoutKey) -> None:
        self.folder, self.layout = key.folder, key.layout
        self.detected = read_layout(key.folder)
        self.cast = Instrumentation(self.layout)
        counts = (sum(len(system.measures) for system in page.systems) for page in self.layout.pages)
        self.starts = list(accumulate(counts, initial=0))
        self._read: dict[int, tuple[list[NoteEdit], list[Passage]]] = {}

    def passages(
        self, page: int, corrections: NoteCorrections, give_way: Callable[[], None]
    ) -> list[Passage]:
        edits = [edit for action in corrections.made for edit in action if abs(edit.page - page) <= 1]
        kept = self._read.get(page)
        if kept is None or kept[0] != edits:
            # The systems on either side are read too, for the ties that cross the page's edges.
            before, own, after = (self._systems(number, edits) for number in (page - 1, page, page + 1))
            passages = []
            for passage in read_passages([*before[-1:], *own, *after[:1]], self.cast):
                passages.append(passage)
                give_way()
            kept = self._read[page] = edits, [passage for passage in passages if passage.page == page]
        return kept[1]

    def symbols(self, passage: Passage, corrections: NoteCorrections) -> list[Symbol]:
        edits = [edit for action in corrections.made for edit in action]
        systems = self._systems(passage.page, edits)
        own = next((own for _, system, own in systems if system.box == passage.system.box), [])
        return symbols_by_measure(passage.system, own)[position(passage.system.measures, passage.measure)]

    def _systems(self, number: int, edits: list[NoteEdit]) -> list[tuple[int, System, list[Symbol]]]:
        if not 0 <= number < len(self.layout.pages):
            return []
        page = self.layout.pages[number]
        symbols = carry_symbols(self.detected.pages[number], read_symbols(self.folder, number), page)
        for edit in edits:
            if edit.page == number:
                apply_edit(page, symbols, edit)
        return [(number, system, own) for system, own in zip(page.systems, symbols, strict=True)]


_books = lru_cache(CACHED_BOOKS)(_BookNotes)


def _book(score: CorrectedScore) -> _BookNotes:
    return _books(_LayoutKey(score.folder, score.revision, score.layout))


def music_of(
    library: Library, entry_id: str, only: int | None = None, *, give_way: Callable[[], None] = lambda: None
) -> Music:
    """Return an entry's notes, or those of `only` one measure. They are shared: never change them.

    Reading them takes seconds, so `give_way` is called after each measure, and may wait for other work.
    """
    score = library.score(entry_id)
    if only is not None and only not in score.measures:
        raise NotFoundError(f"{score.entry.title}: it has no bar at position {only}.")
    wanted = score.measures if only is None else range(only, only + 1)
    book, corrections = _book(score), library.read(entry_id, NOTES)
    passages = [
        passage
        for page, start in enumerate(book.starts[:-1])
        if start < wanted.stop and book.starts[page + 1] > max(start, wanted.start)
        for index, passage in enumerate(book.passages(page, corrections, give_way), start)
        if index in wanted
    ]
    layout = replace(score.layout, title=score.entry.title, composer=score.entry.composer)
    return Music(layout, book.cast, passages, wanted.start)


def symbols_of(library: Library, entry_id: str, passage: Passage) -> list[Symbol]:
    """Return the corrected symbols that a passage of `music_of` was read from."""
    return _book(library.score(entry_id)).symbols(passage, library.read(entry_id, NOTES))


def sound_of(library: Library, entry_id: str, *, give_way: Callable[[], None] = lambda: None) -> Sound:
    return to_sound(music_of(library, entry_id, give_way=give_way))


def to_sound(music: Music) -> Sound:
    after = sum(1 for _ in music.layout.measures()) - music.first - len(music.passages)
    silence: list[list[Tone]] = [[]]
    measures = silence * music.first + tones(music.passages) + silence * after
    doubted = [index for index, passage in enumerate(music.passages, music.first) if passage.bar.flag]
    sounding = sum(1 for each in measures if each)
    followable = sum(1 for index in doubted if measures[index]) < MAX_DOUBTED_SHARE * sounding
    return Sound(music.cast.staff_names(), measures, doubted, followable)
