import pytest

from engine.numbering import number_bars
from tests.support.signs import spell


@pytest.mark.parametrize(
    ("signs", "numbers"),
    [
        (". . .", [1, 2, 3]),
        ("len=1 . len=3", [None, 1, 2]),
        ("len=1 . len=3,:| |:,len=1 .", [None, 1, 2, 2, 3]),
        (". len=2 len=2 len=2 len=2", [1, 2, 2, 3, 3]),
        (". || trio,len=1 .", [1, 2, None, 3]),
        (". len=3 .", [1, 2, 3]),
        ("len=2 . [1,len=2,:| [2,len=2 len=2 .", [None, 1, 2, 3, 3, 4]),
        (". bars=12 .", [1, 2, 14]),
        (". len=3 new,len=1 .", [1, 2, None, 1]),
        ("6/8 len=2.5 len=0.5", [1, 2, 2]),
    ],
)
def test_bars_are_numbered_as_musicians_count(signs, numbers):
    layout = spell(signs)
    number_bars(layout)
    assert [measure.number for measure in layout.measures()] == numbers
