"""Connected components of ink, held as runs along rows: a few thousand runs stand for a million pixels."""

import cv2
import numpy as np

from engine.arrays import Array


class RunComponents:
    """The components of a picture whose ink is 1 and paper 0. Component 0 is the paper, and is empty."""

    def __init__(self, ink: Array) -> None:
        self._shape = height, width = ink.shape
        self.count, self.labels = cv2.connectedComponents(ink, connectivity=8)
        padded = np.zeros((height, width + 2), np.uint8)
        padded[:, 1:-1] = ink
        flat = padded.ravel()
        edges = np.flatnonzero(flat[1:] != flat[:-1])
        # The next four arrays have an entry for each run.
        self.rows, self.starts = np.divmod(edges[::2], width + 2)
        self.lengths = edges[1::2] - edges[::2]
        self.component = self.labels.ravel()[self.rows * width + self.starts].astype(np.intp)
        self.sizes = np.bincount(self.component, self.lengths, self.count)
        self.boxes = np.stack(
            [
                self.least(self.starts),
                self.least(self.rows),
                -self.least(-self.starts - self.lengths),
                1 - self.least(-self.rows),
            ],
            axis=1,
        )

    def least(self, values: Array) -> Array:
        """Return for each component the least of some whole numbers, given one for each run."""
        found = np.full(self.count, np.iinfo(np.intp).max)
        np.minimum.at(found, self.component, values.astype(np.intp, copy=False))
        found[0] = 0
        return found

    def under(self, picture: Array) -> Array:
        """Return the pixel of another picture that lies at the middle of each run."""
        return np.asarray(picture.ravel()[self.rows * self._shape[1] + self.starts + self.lengths // 2])

    def paint(self, values: Array) -> Array:
        """Return a picture with a value for each run, and 0 on the paper."""
        height, width = self._shape
        edges = np.zeros(2 * len(values) + 2, np.intp)
        edges[1:-1:2] = self.rows * width + self.starts
        edges[2:-1:2] = edges[1:-1:2] + self.lengths
        edges[-1] = height * width
        spans = np.zeros(len(edges) - 1, values.dtype)
        spans[1::2] = values
        return np.repeat(spans, np.diff(edges)).reshape(height, width)
