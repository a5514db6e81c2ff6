import cv2
import numpy as np
from hypothesis import given
from hypothesis.extra.numpy import array_shapes, arrays

from engine.strips.components import Pieces
from engine.strips.seam_search import INK, cheapest_paths


@given(arrays(bool, array_shapes(min_dims=2, max_dims=2, max_side=12)))
def test_runs_tell_the_same_as_pixels(picture):
    ink = picture.astype(np.uint8)
    pieces = Pieces(ink)
    _, labels, stats, _ = cv2.connectedComponentsWithStats(ink)
    assert (pieces.paint(pieces.piece) == labels).all()
    assert (pieces.sizes[1:] == stats[1:, 4]).all()
    assert (pieces.boxes[1:, :2] == stats[1:, :2]).all()
    assert (pieces.boxes[1:, 2:] == stats[1:, :2] + stats[1:, 2:4]).all()


def test_paths_of_different_sizes_each_wind_through_their_own_white():
    maze, strait = np.full((9, 12), 0.3), np.full((3, 4), INK)
    maze[:8, 3] = maze[1:, 8] = INK
    strait[1] = 0.3
    winding, straight = cheapest_paths([maze, strait])
    assert (winding[3], winding[8]) == (8, 0)
    assert straight.tolist() == [1] * 4
