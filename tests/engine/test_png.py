import io

import numpy as np
from PIL import Image

from engine import png


def test_another_reader_gets_the_same_pixels() -> None:
    bgr = np.random.default_rng(0).integers(0, 256, (31, 17, 3), np.uint8)
    assert np.array_equal(Image.open(io.BytesIO(png.encode(bgr))), bgr[..., ::-1])
    assert np.array_equal(Image.open(io.BytesIO(png.encode(bgr[::2, :, 0]))), bgr[::2, :, 0])
