"""Answers the reading page's requests for plans and pictures, with what is in view first."""

import threading
from collections.abc import Mapping
from contextlib import nullcontext
from functools import partial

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
from stand.reading.store_ahead import StoreAhead
from stand.reading.view_planner import Painter

CACHED_PLANS, CACHED_PLAN_BYTES = 64, 40_000_000
SCREENS_AT_ONCE = 2  # one is planned while another is painted; the rest keep their turn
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

    def storing_ahead(self) -> StoreAhead:
        """Also do now what the first request would otherwise wait for."""
        self.lines.files.trim()
        code_version()
        return StoreAhead(self._library, self.plans, self.priorities)

    def plan(self, entry_id: str, request: ViewRequest, pictures: str, *, background: bool) -> bytes:
        """Return a whole `ReadingPlan` as JSON."""
        with self.priorities.work(background=background) as give_way:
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
        with self.priorities.work(background=background) as give_way:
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
        with self.priorities.work(background=background) as give_way:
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
