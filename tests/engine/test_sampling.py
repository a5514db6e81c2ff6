"""Resampling along a grid of places."""

import cv2
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.sampling import MIN_TILES, sample

ROWS, COLUMNS = 60, 220


def specked_page():
    """White paper with lone pixels of every grey, some on its edges."""
    random, page = np.random.default_rng(1), np.full((400, 900), 255, np.uint8)
    page.ravel()[random.integers(page.size, size=1500)] = random.integers(255, size=1500)
    page[0, ::37] = page[-1, ::41] = page[::29, 0] = page[::31, -1] = 0
    return page


@settings(max_examples=25, deadline=None)
@given(
    st.floats(-3.2, 3.2),
    st.floats(0.3, 1.5),
    st.floats(-900, 1800),
    st.floats(-400, 800),
    st.sampled_from([8, 16]),
)
def test_passing_over_white_paper_loses_no_speck(angle, size, x, y, step):
    assert ROWS * COLUMNS >= MIN_TILES
    rows, columns = np.mgrid[:ROWS, :COLUMNS]
    bent = columns - COLUMNS / 2 + 1j * (rows - ROWS / 2 + 2 * np.sin(columns / 20))
    turned = complex(x, y) + bent * step * size * np.exp(1j * angle)
    places, page = np.dstack([turned.real, turned.imag]).astype(np.float32), specked_page()
    everywhere = sample(cv2.merge([page] * 3), places, step)[..., 0]  # a colour picture is sampled whole
    # Some versions of OpenCV round each place to a 32nd of a pixel.
    assert cv2.absdiff(sample(page, places, step), everywhere).max() <= 8
