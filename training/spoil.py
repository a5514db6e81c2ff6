"""Spoil clean ink as presses, scanners and phones do."""

from random import Random

import cv2
import numpy as np

from engine.arrays import Array, Grey


class Spoiler:
    def __init__(self, rng: Random) -> None:
        self.rng = rng
        self.noise = np.random.default_rng(rng.getrandbits(32))
        self.grain = self.noise.standard_normal((1024, 1536), np.float32)

    def cloud(self, shape: tuple[int, ...], size: float) -> Array:
        """Return noise of unit strength whose patches are about `size` pixels wide."""
        rows, columns = int(shape[0] / size) + 2, int(shape[1] / size) + 2
        y, x = self.rng.randrange(1024 - rows), self.rng.randrange(1536 - columns)
        return cv2.resize(self.grain[y : y + rows, x : x + columns], (shape[1], shape[0]))

    def spoil(self, clean: Grey, space: float) -> Array:
        """Return ink from 0 to 1. `clean` holds ink as 255, at `space` pixels a staff space."""
        rng, shape = self.rng, clean.shape
        ink: Array = clean.astype(np.float32) / 255
        if rng.random() < 0.16:
            return ink
        if rng.random() < 0.65:
            ink = self._press(ink, space)
        if rng.random() < 0.3:
            self._blot(ink, space)
        if rng.random() < 0.2:
            behind = np.roll(cv2.blur(ink[:, ::-1], (3, 3)), rng.randrange(shape[0]), 0)
            ink = np.maximum(ink, behind * rng.uniform(0.08, 0.3))
        if rng.random() < 0.4:
            ink = self._shrink(ink, min(1, rng.uniform(4.5, 12) / space))
        if rng.random() < 0.25:
            ink = cv2.GaussianBlur(
                ink, (0, 0), rng.uniform(0.02, 0.13) * space, sigmaY=rng.uniform(0.02, 0.11) * space
            )
        if rng.random() < 0.5:
            ink = ink * (rng.uniform(0.55, 1.1) + 0.1 * self.cloud(shape, 12 * space))
            ink += rng.uniform(0, 0.1) + rng.uniform(0, 0.05) * self.cloud(shape, 3 * space)
            ink += rng.uniform(0, 0.06) * self.cloud(shape, rng.uniform(1, 2.5))
        ink = ink.clip(0, 1)
        if rng.random() < 0.15:
            packed = cv2.imencode(
                ".jpg", (ink * 255).astype(np.uint8), [cv2.IMWRITE_JPEG_QUALITY, rng.randint(15, 60)]
            )
            ink = np.asarray(cv2.imdecode(packed[1], 0), np.float32) / 255
        return ink

    def _press(self, ink: Array, space: float) -> Array:
        """Spread or starve the ink, with ragged edges."""
        rng = self.rng
        soft: Array = cv2.GaussianBlur(ink, (0, 0), max(0.4, rng.uniform(0.03, 0.085) * space))
        level = rng.uniform(0.22, 0.52) + rng.uniform(0, 0.07) * self.cloud(ink.shape, 4 * space)
        soft += (
            rng.uniform(0, 0.11)
            * self.cloud(ink.shape, max(1, rng.uniform(0.08, 0.25) * space))
            * (soft > 0.05)
        )
        sharp = rng.uniform(1.5, 2.5) if space < 9 else rng.uniform(2, 5)
        return np.asarray(((soft - level) * sharp + 0.5).clip(0, 1) * (soft > 0.04))

    def _blot(self, ink: Array, space: float) -> None:
        rng, (height, width) = self.rng, ink.shape
        for _ in range(rng.randint(3, 60)):
            radius = round(rng.expovariate(16) * space)
            cv2.circle(
                ink, (rng.randrange(width), rng.randrange(height)), radius, (rng.choice([0, 0.6, 1]),), -1
            )
        for _ in range(rng.choice([0, 0, 1, 2])):  # pencil
            path = self.noise.normal(0, 1.5 * space, (5, 2)).cumsum(0) + self.noise.uniform(
                0, [width, height]
            )
            pencil = cv2.polylines(
                np.zeros_like(ink), [path.astype(np.int32)], False, (rng.uniform(0.2, 0.6),), 1
            )
            np.maximum(ink, pencil, out=ink)

    def _shrink(self, ink: Array, share: float) -> Array:
        height, width = ink.shape
        size = (round(width * share), round(height * share))
        small = cv2.resize(
            ink, size, interpolation=self.rng.choice([cv2.INTER_AREA, cv2.INTER_AREA, cv2.INTER_LINEAR])
        )
        if share > 0.65 and self.rng.random() < 0.3:
            small = (small > self.rng.uniform(0.25, 0.45)).astype(np.float32)
        return cv2.resize(small, (width, height))
