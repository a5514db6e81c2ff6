"""Where the examiner looks around a candidate. Training and reading share this, so they cannot differ."""

import numpy as np

from engine.arrays import Array
from engine.recognise.vocabulary import COARSE_TAPS, FAMILIES, FINE_TAPS, ROWS

TAPPED = len(FAMILIES) + ROWS + 2


def tap_places(cells: Array, columns: int) -> tuple[Array, Array, Array]:
    """For cells of (family, row, column), return flat indices into both feature maps, and a code."""

    def flat(taps: tuple[tuple[int, int], ...], scale: int) -> Array:
        at = (cells[:, None, 1:] // scale + np.array(taps)).clip(0, [ROWS // scale - 1, columns // scale - 1])
        return np.asarray(at[..., 0] * (columns // scale) + at[..., 1])

    code = np.zeros((len(cells), TAPPED), np.float32)
    for hot in (cells[:, 0], len(FAMILIES) + cells[:, 1], TAPPED - 2 + cells[:, 2] % 2):
        code[np.arange(len(cells)), hot] = 3
    return flat(FINE_TAPS, 1), flat(COARSE_TAPS, 2), code
