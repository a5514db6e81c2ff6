"""Which of the signs that look like a segno are taken for one."""

import numpy as np
import pytest

from engine.recognise.detection import KIND_INDEX, Detection
from engine.recognise.measure_signs import read_measure_signs
from tests.support.notation import notate

ABOVE, BETWEEN, BELOW = -3, 8, 19


@pytest.mark.parametrize(
    ("y", "bar_line", "taken"),
    [
        (ABOVE, "single", True),
        (BETWEEN, "single", False),
        (BELOW, "single", False),
        (BETWEEN, "double", True),
        (BELOW, "double", True),
    ],
)
def test_among_dynamics_and_pedal_marks_a_segno_needs_a_double_bar(y, bar_line, taken):
    system = notate("C5/1 | D5/1", "C3/1 | D3/1").layout.pages[0].systems[0]
    first, second = system.measures
    first.bar_line = bar_line
    sure = {"kind": np.eye(len(KIND_INDEX))[KIND_INDEX["segno"]]}
    read_measure_signs(system, [Detection("sign", "segno", 1.0, 0, first.right, y, 2, 2, sure)])
    assert second.segno == taken
