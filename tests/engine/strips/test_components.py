import cv2
import numpy as np
from hypothesis import given
from hypothesis.extra.numpy import array_shapes, arrays

from engine.strips.components import RunComponents


@given(arrays(bool, array_shapes(min_dims=2, max_dims=2, max_side=12)))
def test_runs_tell_the_same_as_pixels(picture):
    ink = picture.astype(np.uint8)
    components = RunComponents(ink)
    _, labels, stats, _ = cv2.connectedComponentsWithStats(ink)
    assert (components.paint(components.component) == labels).all()
    assert (components.sizes[1:] == stats[1:, 4]).all()
    assert (components.boxes[1:, :2] == stats[1:, :2]).all()
    assert (components.boxes[1:, 2:] == stats[1:, :2] + stats[1:, 2:4]).all()
