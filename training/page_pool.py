"""Draw generated pages at random, from a pool that changes slowly so that decoding costs little."""

import pickle
from pathlib import Path
from random import Random

import cv2
import numpy as np

from engine.arrays import Grey
from training.generator.labels import LabelledPage

POOL_PAGES = 120


class PagePool:
    """Holds decoded pages, and replaces the oldest once in `draws_per_page` draws, on average."""

    def __init__(self, folder: Path, rng: Random, draws_per_page: int) -> None:
        self.folder, self.rng, self.draws_per_page = folder, rng, draws_per_page
        self.unread: list[Path] = []
        self.pages = [self._next() for _ in range(POOL_PAGES)]

    def _next(self) -> tuple[LabelledPage, Grey]:
        if not self.unread:
            self.unread = sorted(self.folder.glob("*.page"))
            self.rng.shuffle(self.unread)
        page = pickle.loads(self.unread.pop().read_bytes())
        return page, np.asarray(cv2.imdecode(np.frombuffer(page.png, np.uint8), cv2.IMREAD_GRAYSCALE))

    def draw(self) -> tuple[LabelledPage, Grey]:
        if self.rng.randrange(self.draws_per_page) == 0:
            self.pages = [*self.pages[1:], self._next()]
        return self.rng.choice(self.pages)
