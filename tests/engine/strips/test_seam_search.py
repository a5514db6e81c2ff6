import numpy as np

from engine.strips.seam_search import INK_COST, cheapest_paths


def test_paths_of_different_sizes_each_wind_through_their_own_white():
    maze, corridor = np.full((9, 12), 0.3), np.full((3, 4), INK_COST)
    maze[:8, 3] = maze[1:, 8] = INK_COST
    corridor[1] = 0.3
    winding, straight = cheapest_paths([maze, corridor])
    assert (winding[3], winding[8]) == (8, 0)
    assert straight.tolist() == [1] * 4
