import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stand.reflow import Settings, paint_line, plan_score
from tests.support.drawn import NOTE_STEP, Bar, Sheet, noteheads, score_of

NOTES = 11 * 3 + 4 + 18 + 6 * 4  # on each staff of the piece


def painted(score, asked, order=None):
    return [(line, paint_line(score, line)) for line in plan_score(score, asked, order).lines]


def ink_above(line, picture) -> list[tuple[float, float]]:
    """Return the width and height, in spaces, of each word or slur over the staves."""
    first = line.measures[0].box if line.measures else (0, line.height + 2 * line.space)
    ink = (picture[: round(first[1] - 1.6 * line.space)] < 128).view(np.uint8)
    gap = round(1.2 * line.space)
    stats = cv2.connectedComponentsWithStats(cv2.dilate(ink, np.ones((gap, gap), np.uint8)))[2]
    return [tuple(size) for size in ((stats[1:, 2:4] - gap) / line.space).tolist()]


@settings(max_examples=12)
@given(st.integers(700, 2600), st.integers(56, 110), st.sampled_from([None, (0,), (1,)]))
def test_every_note_is_painted_once_in_its_own_shape(piece, width, size, staves):
    lines = painted(piece, Settings(width, 2000, size, staves=staves))
    heads = np.concatenate([noteheads(picture, line) for line, picture in lines if line.measures])
    assert len(heads) == NOTES * len(staves or (0, 1))
    assert np.abs(heads[:, 2:] - (1.33, 1.05)).max() < 0.22


def test_even_notes_stay_even_under_a_word(tmp_path):
    sheet = Sheet(60, 30)
    sheet.add_system(10, [Bar(8, flags={"line_break": "force"})], ("G2",))
    sheet.write("dolce", 14, 7.5)
    [(line, picture)] = painted(score_of(tmp_path, sheet), Settings(1000, 600, 64))
    steps = np.diff(np.sort(noteheads(picture, line)[:, 0]))
    assert steps.min() > 1.4 * NOTE_STEP and np.ptp(steps) < 0.25


@pytest.fixture
def two_systems():
    sheet = Sheet(60, 70)
    sheet.add_system(10, [Bar(), Bar()], gap=6)
    sheet.add_system(38, [Bar(), Bar()], gap=9)
    return sheet


def test_staff_lines_and_bar_lines_run_unbroken_where_two_systems_meet(tmp_path, two_systems):
    # As if the second system had been traced a tenth of a space too high.
    two_systems.image[500:] = np.roll(two_systems.image[500:], 2, axis=0)
    [(line, picture)] = painted(score_of(tmp_path, two_systems), Settings(2400, 900, 128))
    _, top, bar_line, bottom = line.measures[1].box
    columns = round(bar_line) + np.r_[-24:-7, 8:25]
    for staff in line.measures[1].staves:
        for y in np.linspace(staff.top, staff.bottom, 5):
            depth = 255.0 - picture[round(y) - 8 : round(y) + 8, columns]
            assert depth.max(0).min() > 100
            assert np.ptp(np.arange(16) @ depth / depth.sum(0)) < 1.5
    assert (picture[round(top) : round(bottom), round(bar_line) - 5 : round(bar_line) + 6].min(1) < 100).all()


@pytest.mark.parametrize("error", [-0.3, 0, 0.3])
def test_a_bar_line_ends_its_line_and_leaves_no_shadow_on_the_next(tmp_path, two_systems, error):
    first, second = two_systems.systems[0].measures
    first.right = second.left = first.right + error
    lines = painted(score_of(tmp_path, two_systems), Settings(1000, 2000, measures_per_line=1))
    for line, picture in lines[:2]:
        upper, lower = line.measures[0].staves
        between = picture[round(upper.bottom + 2 * line.space) : round(lower.top - 2 * line.space)]
        verticals = np.flatnonzero(np.diff(between.mean(0) < 235, prepend=False))[::2]
        assert len(verticals) == 2 and verticals[1] > 0.93 * line.width


def test_a_note_tucked_under_the_header_goes_whole_with_its_measure(tmp_path, two_systems):
    two_systems.on(1).blot(4.1, -1.6, 1.3, 1)
    two_systems.stroke([(4.7, -1.6), (4.7, 1.5)])
    score = score_of(tmp_path, two_systems)
    for count in (4, 3):  # in mid-line; and then the header is used again
        lines = painted(score, Settings(1800, 2000, measures_per_line=count))
        heads = np.concatenate([noteheads(picture, line) for line, picture in lines])
        assert len(heads) == 33 and np.ptp(heads[:, 2]) < 0.2
    line, picture = lines[1]
    above = picture[: round(line.measures[0].box[1] - 1.2 * line.space)]
    assert above[:, round(line.measures[0].box[0] - 0.6 * line.space) :].min() > 200


def test_a_word_over_a_line_break_stays_whole_and_shows_once(tmp_path, two_systems):
    word = two_systems.on(0).write("espressivo", 14, -3)
    lines = painted(score_of(tmp_path, two_systems), Settings(1000, 2000, measures_per_line=1))
    [(width, _)] = [size for line, picture in lines for size in ink_above(line, picture) if size[0] > 1.5]
    assert width == pytest.approx(word.area[2] - word.area[0], abs=0.4)


def test_a_title_is_kept_and_a_page_number_is_not(tmp_path, two_systems):
    two_systems.on(0).write("Air", 15, -7.5, 3)
    two_systems.systems[0].words = [two_systems.write("12", 0, -7.5)]
    (title, picture), (music, _) = painted(score_of(tmp_path, two_systems), Settings(1640, 2000))
    assert (title.kind, title.heads, music.kind) == ("text", True, "music")
    inked = np.flatnonzero(picture.min(0) < 128)
    assert np.abs(inked - 820).max() < 3 * title.space


def test_a_part_keeps_the_tempo_of_a_hidden_top_staff_and_loses_its_bar_lines(piece):
    line, picture = next(one for one in painted(piece, Settings(1640, 2000, staves=(1,))) if one[0].measures)
    [(width, height)] = ink_above(line, picture)
    assert width > 20 and height < 3


def test_equal_keys_paint_equal_pictures(piece):
    lines = painted(
        piece, Settings(1200, 2000, labels=False, measures_per_line=2), [1, 2, 3, 4, 1, 2, 3, 4, 1, 2]
    )
    (one, picture), (other, again) = lines[1], lines[3]
    assert one.key == other.key != lines[0][0].key and (picture == again).all()
