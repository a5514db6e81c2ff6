import io

import numpy as np
from PIL import Image

from engine import png


def test_another_reader_gets_the_same_pixels() -> None:
    bgr = np.random.default_rng(0).integers(0, 256, (31, 17, 3), np.uint8)
    assert np.array_equal(Image.open(io.BytesIO(png.encode(bgr))), bgr[..., ::-1])
    assert np.array_equal(Image.open(io.BytesIO(png.encode(bgr[::2, :, 0]))), bgr[::2, :, 0])


def test_only_its_own_whole_grey_pictures_are_decoded() -> None:
    grey = np.random.default_rng(0).integers(0, 256, (31, 17), np.uint8)
    data = png.encode(grey)
    assert np.array_equal(png.decode_grey(data), grey)
    ramp = io.BytesIO()
    Image.linear_gradient("L").save(ramp, "PNG")  # its rows are filtered
    spoilt = [data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :] for at in (17, 50, len(data) // 2)]
    for other in (b"", data[:-20], ramp.getvalue(), png.encode(np.dstack([grey] * 3)), *spoilt):
        assert png.decode_grey(other) is None
