"""Keeps what plans are made from: on disk what holds for any screen, and in memory what is in use."""

import hashlib
from collections import deque
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

import engine
import stand
from engine.folder import layout_path, strips_folder
from stand.library import Library
from stand.lru_cache import LruCache
from stand.reading import stored_score
from stand.reading.file_cache import FileCache
from stand.reading.model import ViewRequest
from stand.reading.planner import ScorePlanner
from stand.reading.played_score import PlayedScore
from stand.reading.view_planner import ViewPlanner, digest
from stand.reflow.plan import LineIndex

CACHED_PLANNERS, CACHED_PLANNER_PAGES = 4, 400  # for a change of repeats or staves in a score that is open
CACHED_SCORES, CACHED_PAGES = 32, 800  # each in one order of play; a page takes about 0.75 MB
CACHED_VIEWS = 96  # of each score: twenty tablets with three sizes and the original pages
CACHED_LINES_PER_PAGE = 500  # in those views together; a line takes about 0.4 kB
CACHED_INDICES, CACHED_INDEX_KEYS = 256, 250_000  # of all scores; a key takes about 0.2 kB
MAX_STORED_BYTES = 300_000_000
MAX_UNSTORED = 64


class Order(NamedTuple):
    """A score as it is played, on any screen."""

    entry_id: str
    request: ViewRequest  # from `ViewRequest.for_any_screen`


class _Kept:
    def __init__(self, played: PlayedScore, pages: int) -> None:
        self.played = played
        self.pages = pages  # that are in memory, or will be
        self.views: LruCache[ViewPlanner] = LruCache(
            CACHED_VIEWS,
            lambda view: view.setter.line_count if view.setter else 0,
            CACHED_LINES_PER_PAGE * pages,
        )


class PlanCache:
    def __init__(self, library: Library) -> None:
        self.unstored: deque[Order] = deque(maxlen=MAX_UNSTORED)  # asked for, and not found on disk
        self.files = FileCache(library.cache / "scores", MAX_STORED_BYTES)
        self._library = library
        self._planners: LruCache[ScorePlanner] = LruCache(
            CACHED_PLANNERS, lambda planner: len(planner.music.strips), CACHED_PLANNER_PAGES
        )
        self._kept: LruCache[_Kept] = LruCache(CACHED_SCORES, lambda kept: kept.pages, CACHED_PAGES)
        # These outlast their views, so that a line is never sought through a whole book twice.
        self._indices: LruCache[dict[str, LineIndex]] = LruCache(CACHED_INDICES, len, CACHED_INDEX_KEYS)

    def view(self, entry_id: str, request: ViewRequest) -> tuple[ViewPlanner, str]:
        """Return the planner of a view, and a name that changes with anything that its plan depends on."""
        order = Order(entry_id, request.for_any_screen())
        name = self._name(order)
        kept, view_name = self._kept.get(name, lambda: self._read_or_make(order)), digest(name, request)
        indices = self._indices.get(view_name, dict)
        return kept.views.get(request, lambda: ViewPlanner(kept.played, request, indices)), view_name

    def played(self, order: Order) -> PlayedScore:
        return self._kept.get(self._name(order), lambda: self._read_or_make(order)).played

    def file_name(self, order: Order) -> str | None:
        """Return what an order is stored as. A score whose files are missing cannot be stored."""
        folder = self._library.folder(order.entry_id)
        with suppress(OSError):
            # Strips that were deleted are cut again, and may come out differently.
            changed = [path.stat().st_mtime_ns for path in (layout_path(folder), strips_folder(folder))]
            return f"{digest(code_version(), self._name(order), changed)}.score"
        return None

    def store(self, order: Order) -> None:
        before = self._name(order)
        data = stored_score.encode(self._make(order))
        name = self.file_name(order)
        if name and self._name(order) == before:  # or else it was corrected meanwhile
            self.files.write(name, data)

    def _name(self, order: Order) -> str:
        library, follows = self._library, order.request.follows
        entries = [library.entry(entry_id) for entry_id in (order.entry_id, follows) if entry_id]
        return digest(order, [library.score_revision(entry) for entry in entries])

    def _read_or_make(self, order: Order) -> _Kept:
        name = self.file_name(order)
        if name and (played := stored_score.decode(self.files.read(name))):
            played.music.folder = self._library.folder(order.entry_id)
            return _Kept(played, len(played.pages))
        if name:
            self.files.delete(name)
        made = self._make(order)
        self.unstored.append(order)
        return _Kept(made, len(made.music.strips))

    def _make(self, order: Order) -> PlayedScore:
        library, request = self._library, order.request
        score = library.score(order.entry_id)
        planner = self._planners.get((order.entry_id, score.revision), lambda: ScorePlanner(score))
        if not request.follows:
            return planner.played(request)
        main = library.score(request.follows) if library.entry(request.follows).prepared else None
        if main and main.measures and score.measures:
            return planner.played(request, main)
        # Until both have bars, a part is played as it stands.
        return planner.played(replace(request, repeats_off=(), cuts=()))


@cache
def code_version() -> str:
    """Any other code may plan differently, or have other classes, though its release has the same number."""
    code = hashlib.sha256()
    for package in (engine, stand):
        for path in sorted(Path(package.__path__[0]).rglob("*.py")):
            code.update(path.read_bytes())
    return code.hexdigest()
