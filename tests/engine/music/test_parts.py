from engine.layout import Words
from engine.music.parts import Instrumentation
from tests.support.notation import notate


def instrumentation_of(*clefs: str) -> Instrumentation:
    return Instrumentation(notate(*["C4/1"] * len(clefs), clefs=clefs).layout)


def test_the_clefs_suggest_the_players():
    assert instrumentation_of("G2", "F4").staff_names() == ["Right hand", "Left hand"]
    assert [part.name for part in instrumentation_of("G2", "G2", "F4").parts] == ["Voice", "Piano"]
    assert instrumentation_of("G2", "G2", "C3", "F4").staff_names() == [
        "Violin 1",
        "Violin 2",
        "Viola",
        "Cello",
    ]


def test_a_printed_name_decides():
    layout = notate("C5/1", "C5/1", "C3/1").layout
    layout.pages[0].systems[0].words = [Words("Flauto", (-8, 1, -1, 3))]
    assert [(part.name, part.program) for part in Instrumentation(layout).parts] == [
        ("Flute", 73),
        ("Piano", 0),
    ]


def test_a_piano_introduction_belongs_to_the_piano():
    layout = notate("C5/1", "C5/1", "C3/1").layout
    introduction = notate("C5/1", "C5/1", clefs=["G2", "G2"]).layout.pages[0].systems[0]
    layout.pages[0].systems.insert(0, introduction)
    assert Instrumentation(layout).staff_indices(introduction) == [1, 2]
