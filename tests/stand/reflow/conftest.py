import pytest

from stand.reflow import Score
from tests.support.drawn import Bar, Sheet, score_of


@pytest.fixture(scope="session")
def piece(tmp_path_factory) -> Score:
    """Two pages: a title, unequal gaps, a very long measure, and changes of clef, key and metre."""
    first, second = Sheet(125, 100), Sheet(125, 70)
    first.add_system(20, [Bar(3, metre=(3, 4)), *[Bar(3)] * 5], key=2)
    first.write("Sonatina", 35, -11, 4)
    first.write("Allegro ma non troppo", 8, -3)
    first.add_system(46, [Bar(3), Bar(3, clef="G2"), Bar(3), Bar(3, key=-3), Bar(3)], key=2, gap=9)
    first.slur(12, 50, -1.5, -1.5)
    first.add_system(75, [Bar(4, metre=(4, 4)), Bar(18)], ("G2", "G2"), key=-3, gap=7)
    second.add_system(10, [Bar(), Bar(clef="F4"), Bar(), Bar()], ("G2", "G2"), key=-3)
    second.write("ritardando", 30, 17.5)
    second.add_system(40, [Bar(), Bar(flags={"bar_line": "final"})], key=-3, gap=8)
    return score_of(tmp_path_factory.mktemp("piece"), first, second)
