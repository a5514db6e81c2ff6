"""The feature-map cells that the symbol classifier reads around a peak. Training uses this code too."""

import numpy as np

from engine.arrays import Array
from engine.recognise.network_spec import COARSE_POINTS, FAMILIES, FINE_POINTS, ROWS

CODE_LENGTH = len(FAMILIES) + ROWS + 2  # one-hot: a peak's family, its row, and whether its column is odd
CODE_ON = 3  # the value of a set entry


def sample_points(cells: Array, columns: int) -> tuple[Array, Array, Array]:
    """For cells of (family, row, column), return flat indices into both feature maps, and one-hot codes."""

    def flat(points: tuple[tuple[int, int], ...], scale: int) -> Array:
        last = [ROWS // scale - 1, columns // scale - 1]
        at = (cells[:, None, 1:] // scale + np.array(points)).clip(0, last)
        return np.asarray(at[..., 0] * (columns // scale) + at[..., 1])

    code = np.zeros((len(cells), CODE_LENGTH), np.float32)
    for hot in (cells[:, 0], len(FAMILIES) + cells[:, 1], CODE_LENGTH - 2 + cells[:, 2] % 2):
        code[np.arange(len(cells)), hot] = CODE_ON
    return flat(FINE_POINTS, 1), flat(COARSE_POINTS, 2), code
