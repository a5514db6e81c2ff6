import pytest

from engine.recognise.detection import Detection
from engine.recognise.ledger_lines import correct_ledger_steps


@pytest.mark.parametrize("spacing", [0.95, 1.0, 1.2, 1.35])
def test_steps_follow_the_pages_own_ledger_lines(spacing):
    steps = [0, 3, 6, 6, -6, 7, -7, 8, -8, 8, 9, 10, -10, 11, 12, -12]
    heads = []
    for step in steps:
        rise = step / 2 if abs(step) < 6 else (2 + (abs(step) - 4) / 2 * spacing) * step / abs(step)
        # The network gives the nearest row that is a line, or a space, as the head is.
        seen = 2 * round(rise - step % 2 / 2) + step % 2
        heads.append(Detection("notehead", "noteheadBlack", 1.0, seen, 0, 2 - rise, 1.2, 1))
    correct_ledger_steps([heads])
    assert [head.step for head in heads] == steps
