"""Where words take effect, on systems of four measures that are 25 staff spaces each."""

from engine.layout import BarLine, Header, Layout, Measure, Page, Sign, System, Tempo, Words
from engine.mesh import make_system
from engine.words import read_directions


def above(text: str, left: float, size: float = 1.6, rise: float = 2) -> Words:
    return Words(text, (left, -rise - size, left + 0.7 * size * len(text), -rise), size, 0.95)


def below(text: str, right: float) -> Words:
    return Words(text, (right - len(text), 6, right, 8), 1.6, 0.95)


def system(*words: Words, end: BarLine = "single", opens: bool = False) -> System:
    """`opens` gives it an indent and a metre."""
    left = 160 if opens else 100
    made = make_system([[[(left, y), (left + 1000, y)] for y in range(0, 50, 10)]])
    made.measures = [Measure(made.box, x, x + 25, metre=(3, 4)) for x in range(0, 100, 25)]
    made.measures[-1].bar_line = end
    made.header = Header(4, 6, 8)
    made.signs = [Sign("metre", 0, 6, 8, "header", metre=(3, 4))] * opens
    made.words = list(words)
    return made


def read(*systems: System) -> Layout:
    layout = Layout(pages=[Page(1400, 2000, list(systems))])
    read_directions(layout)
    return layout


def marked(layout: Layout, field: str) -> dict[int, object]:
    values = enumerate(getattr(measure, field) for measure in layout.measures())
    return {index: value for index, value in values if value not in (None, False, [])}


def test_a_minuet_and_its_indented_trio_are_one_movement() -> None:
    layout = read(
        system(above("Menuetto", 2), opens=True),
        system(below("Fine", 100), end="final"),
        system(above("Trio", 2), opens=True),
        system(below("Men. D.C.", 101), end="final"),
        system(above("Presto", 6), above("IV.", 48, 2.2, 6), opens=True),
        system(below("Fine", 100), end="final"),
    )
    assert marked(layout, "movement") == {0: "Menuetto", 16: "IV. Presto"}
    assert marked(layout, "fine") == {7: True}
    assert marked(layout, "trio") == {8: True}
    assert marked(layout, "jump") == {15: "dc"}
    assert list(marked(layout, "tempo")) == [0, 16]


def test_a_trio_with_no_heading_is_known_by_its_fine_and_da_capo() -> None:
    layout = read(
        system(opens=True),
        system(below("Fine", 100), end="final"),
        system(opens=True),
        system(below("D.C.", 100), end="final"),
    )
    assert list(marked(layout, "movement")) == [0]


def test_a_change_of_tempo_and_metre_is_not_a_new_movement() -> None:
    second = system(above("Allegro", 6))
    second.signs = [Sign("metre", 0, 6, 8, "header", metre=(2, 2))]
    layout = read(system(above("Grave", 6), end="double", opens=True), second, system(above("Tempo I.", 51)))
    assert list(marked(layout, "movement")) == [0]
    tempos = marked(layout, "tempo")
    assert list(tempos) == [0, 4, 10]
    assert tempos[10] == tempos[0] != tempos[4]


def test_a_metronome_mark_acts_where_its_word_starts() -> None:
    layout = read(system(), system(above("Allegro molto vivace", 26), above("♩. = 72", 52)))
    assert marked(layout, "tempo") == {5: Tempo(72, 1.5)}


def test_the_first_coda_sign_is_left_and_the_second_is_gone_to() -> None:
    systems = system(), system(below("D.S. al Coda", 100), end="final"), system(opens=True)
    systems[0].measures[2].coda = systems[2].measures[0].coda = True
    layout = read(*systems)
    assert marked(layout, "to_coda") == {1: True}
    assert marked(layout, "coda") == {8: True}
    assert list(marked(layout, "movement")) == [0]


def test_a_direction_on_two_lines_is_one() -> None:
    second = Words("al Coda", (93, 8.5, 100, 10), 1.6, 0.95)
    layout = read(system(above("To Coda", 42)), system(below("D.C.", 100), second, end="double"), system())
    assert marked(layout, "jump") == {7: "dc_al_coda"}
    assert marked(layout, "to_coda") == {1: True}
    assert marked(layout, "coda") == {8: True}


def test_initials_in_mid_line_raise_a_doubt_and_no_jump() -> None:
    layout = read(system(below("D. C.", 40), below("fine", 74)), system(end="final"))
    assert not marked(layout, "jump")
    assert not marked(layout, "fine")
    assert list(marked(layout, "doubts")) == [1]


def test_title_and_composer() -> None:
    layout = read(
        system(
            above("Dedicated to a friend", 32, 3.2, 22),
            above('"THE LARK"', 39, 3, 14),
            above("By ANNA FIELD.", 84, 1.6, 7),
            above("Op. 3", 94, 1.6, 4),
            above("Andante", 6),
        )
    )
    assert (layout.title, layout.composer) == ("The Lark", "Anna Field")
    assert marked(layout, "movement") == {0: "Andante"}


def test_a_score_without_music_has_no_title() -> None:
    assert read().title == ""
