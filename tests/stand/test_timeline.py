import pytest

from engine.layout import Measure, Tempo
from engine.numbering import number_bars
from engine.unfold import unfold
from stand.timeline import beat_of, duration, timeline
from tests.support.signs import score_of, spell


def moments(signs, **choices):
    layout = spell(signs)
    number_bars(layout)
    return timeline(layout, **choices)


def seconds(signs, **choices):
    return pytest.approx([moment.seconds for moment in moments(signs, **choices)])


def test_each_measure_lasts_its_own_length():
    found = moments("q=60,len=1 . 3/4 bars=4")
    assert [(moment.start, moment.seconds) for moment in found] == [(0, 1), (1, 4), (5, 3), (8, 12)]
    assert duration(found) == 20


@pytest.mark.parametrize(
    ("metre", "beat"), [((4, 4), 1), ((2, 2), 2), ((3, 8), 0.5), ((6, 8), 1.5), ((6, 4), 3)]
)
def test_the_beat_follows_the_metre(metre, beat):
    assert beat_of(metre) == beat


def test_a_dotted_beat():
    assert seconds("6/8,dotted=60 9/8") == [2, 3]


def test_note_values_keep_their_length_across_a_change_of_metre():
    _, second = moments("q=90 6/8")
    assert (second.beat, second.per_minute, second.seconds) == (1.5, 60, 2)


def test_a_jump_back_finds_the_tempo_written_there():
    assert seconds("q=60,fine q=120,dc") == [4, 2, 4]


def test_a_mark_over_the_first_whole_bar_holds_for_the_pick_up():
    assert seconds("len=1 q=30") == [2, 8]


def test_holds():
    assert seconds("q=60,fermata hold=5 fermata,hold=0") == [6, 9, 4]


def test_a_new_movement_waits_and_has_its_own_tempo():
    found = moments("q=40 . new :|")
    assert [moment.wait for moment in found] == [False, False, True, False, False, False]
    assert [moment.stated for moment in found[1:3]] == [True, False]
    assert found[2].per_minute == 100


def test_the_players_tempo_scales_its_own_movement_only():
    assert seconds("q=60 q=120 new,q=60", tempo=Tempo(30)) == [8, 4, 4]
    assert seconds("about=60 q=120", tempo=Tempo(30)) == [8, 2]
    assert seconds("q=60 new,q=60", speed=2) == [2, 2]


def test_the_players_tempo_is_for_the_excerpt_played():
    layout = spell("q=60 new,q=60")
    [moment] = timeline(layout, unfold(layout, within=range(1, 2)), tempo=Tempo(60, 2))
    assert (moment.seconds, moment.wait) == (2, False)


def test_a_pick_up_and_a_second_half_start_late_in_their_bar():
    assert [moment.offset for moment in moments("len=1 len=3 len=1 len=3")] == [3, 0, 3, 0]


def test_a_score_with_no_metre_takes_the_players():
    [moment] = timeline(score_of([Measure((0, 0, 0, 0))]), metre=(3, 4), tempo=Tempo(60))
    assert moment.seconds == 3


def test_a_tempo_of_nothing_is_refused():
    with pytest.raises(ValueError, match="above zero"):
        moments(".", tempo=Tempo(0))
