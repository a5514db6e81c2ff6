import cv2
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from engine.mesh import Mesh, make_system


def curved(slope, bend):
    xs = np.linspace(100, 1100, 30)
    ys = 300 + slope * (xs - 600) + bend * np.sin(xs / 300)
    return [[np.stack([xs, ys + top + 12 * line], 1) for line in range(5)] for top in (0, 150)]


@given(st.floats(-0.2, 0.2), st.floats(-20, 20), st.floats(-5, 90), st.floats(-8, 25))
def test_page_and_system_units_convert_both_ways(slope, bend, x, y):
    mesh = Mesh(make_system(curved(slope, bend)))
    assert np.allclose(mesh.to_system(*mesh.to_page(x, y)), [x, y], atol=0.01)


def test_curved_lines_come_out_level():
    staves, page = curved(0.1, 15), np.full((700, 1200), 255, np.uint8)
    lines = [np.round((line - 0.5) * 16).astype(np.int32) for line in staves[0]]
    cv2.polylines(page, lines, False, 0, 2, cv2.LINE_AA, 4)
    system = make_system(staves)
    strip = Mesh(system).straighten(page, (1, -0.55, system.length - 1, 4.5), 10)
    assert strip[5::10].max() < 60
    assert strip[::10].min() > 240


def test_the_staff_lines_are_met_exactly_and_a_grid_agrees_with_single_points():
    system = make_system(curved(0.1, 15))
    mesh, lower = Mesh(system), system.staves[1]
    assert np.allclose(mesh.to_page(np.linspace(0, system.length, 30), lower.bottom), lower.lines[-1])
    xs, ys = np.arange(-9.0, 100, 0.7), np.arange(-9.0, 30, 0.9)
    assert np.allclose(mesh.grid(xs, ys), mesh.to_page(xs, ys[:, None]), atol=0.001)
