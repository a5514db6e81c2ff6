"""Answers the reading page's requests for plans and pictures, with what is in view first."""

import threading
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from functools import partial
from itertools import islice

import msgspec
from msgspec.structs import replace

from engine.folder import encode_rgb_png
from stand.library import Library
from stand.lru_cache import LruCache
from stand.reading.first_screen import first_screen
from stand.reading.model import FirstScreen, ScreenRequest, ViewRequest
from stand.reading.picture_cache import PictureCache
from stand.reading.plan_cache import PlanCache, code_version
from stand.reading.priorities import Priorities
from stand.reading.store_ahead import StoreAhead, usual_order
from stand.reading.view_planner import Painter
from stand.reflow import Settings
from stand.reflow.paint.line import read_ahead
from stand.reflow.plan import LineSetter

CACHED_PLANS, CACHED_PLAN_BYTES = 64, 40_000_000
SCREENS_AT_ONCE = 2  # one is planned while another is painted; the rest keep their turn
USUAL_SCREEN, USUAL_LINES = Settings(1640, 2360), 6  # any other needs most of the same strips and signs
LENGTH_BYTES = 4


class Views:
    """`pictures` is the address of a view's lines, and `background` says that nobody is waiting."""

    def __init__(self, library: Library) -> None:
        self.lines = PictureCache(library.cache / "lines")
        self.plans = PlanCache(library)
        self.priorities = Priorities()
        self._library = library
        self._encoded: LruCache[bytes] = LruCache(CACHED_PLANS, len, CACHED_PLAN_BYTES)
        self._screens = threading.Semaphore(SCREENS_AT_ONCE)
        self._reading_ahead: ThreadPoolExecutor | None = None

    @contextmanager
    def working_ahead(self) -> Iterator[None]:
        """For as long as the block lasts, do what requests would otherwise wait for before they come."""
        self.lines.files.trim()
        code_version()
        self._reading_ahead = ThreadPoolExecutor(1, "read ahead")
        try:
            with StoreAhead(self._library, self.plans, self.priorities):
                yield
        finally:
            thread, self._reading_ahead = self._reading_ahead, None
            thread.shutdown(wait=False, cancel_futures=True)

    def expect(self, entry_id: str) -> None:
        """Begin on a score whose page has been asked for, as its first screen will be in a moment."""
        if thread := self._reading_ahead:
            thread.submit(self._read_beginning, entry_id)

    def _read_beginning(self, entry_id: str) -> None:
        """An error is dropped here, and meets the request itself."""
        if self.priorities.is_busy:
            return
        played = self.plans.played(usual_order(self._library, entry_id))
        setter = LineSetter(played.music, played.sections, USUAL_SCREEN)
        for index in islice(setter.forward(), USUAL_LINES):
            for line in setter.lines(index):
                if self.priorities.is_busy:
                    return
                read_ahead(played.music, line)

    def plan(self, entry_id: str, request: ViewRequest, pictures: str, *, background: bool) -> bytes:
        """Return a whole `ReadingPlan` as JSON."""
        with self.priorities.work("plan", background=background) as give_way:
            revision = self._revision(entry_id)
            view, name = self.plans.view(entry_id, request)
            if found := self._encoded.find((name, pictures)):
                return found
            plan = replace(view.whole_plan(give_way), pictures=pictures, revision=revision)
            return self._encoded.get((name, pictures), partial(msgspec.json.encode, plan))

    def screen(
        self, entry_id: str, request: ViewRequest, asked: ScreenRequest, pictures: str, *, background: bool
    ) -> bytes:
        """Return a `FirstScreen` with its pictures, as `packed` has them."""
        with self.priorities.work("screen", background=background) as give_way:
            revision = self._revision(entry_id)
            view, _ = self.plans.view(entry_id, request)
            with nullcontext() if background else self._screens:
                screen, painters = first_screen(view, asked)
                makers = {key: partial(_png, paint) for key, paint in painters.items()}
                if background:
                    painted = []
                    for key, make in makers.items():
                        give_way()
                        painted.append(self.lines.get(key, make))
                else:
                    painted = self.lines.get_all(makers)
            screen.plan = replace(screen.plan, pictures=pictures, revision=revision)
            return packed(screen, dict(zip(makers, painted, strict=True)))

    def line(self, entry_id: str, request: ViewRequest, key: str, *, background: bool) -> bytes | None:
        """Return a PNG, or None if the view has no such line."""
        with self.priorities.work("line", background=background) as give_way:
            paint = self.plans.view(entry_id, request)[0].painter(key, give_way)
            return paint and self.lines.get(key, partial(_png, paint))

    def _revision(self, entry_id: str) -> str:
        return self._library.score_revision(self._library.entry(entry_id))


def packed(screen: FirstScreen, pictures: Mapping[str, bytes]) -> bytes:
    """Return the length of the screen's JSON in four bytes, high first, then that JSON, then the pictures."""
    head = msgspec.json.encode(replace(screen, pictures=[(key, len(png)) for key, png in pictures.items()]))
    return b"".join([len(head).to_bytes(LENGTH_BYTES), head, *pictures.values()])


def _png(paint: Painter) -> bytes:
    return encode_rgb_png(paint())
