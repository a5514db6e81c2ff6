import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.layout import Page
from engine.mesh import Mesh, make_system
from engine.strips import cut_page
from engine.strips.model import CELLS_PER_SPACE, LINES, RIGID
from engine.symbols import Symbol
from tests.support.drawn import SPACE, Bar, Sheet

FOOT = 14


def three_systems(apart: float = 12, indent: float = 0) -> Sheet:
    sheet = Sheet(95, round(80 + 2 * apart))
    for k in range(3):
        sheet.add_system(
            24 + k * (FOOT + apart), [Bar()] * (3 if indent and not k else 4), left=10 + indent * (not k)
        )
    return sheet


def strips_showing(image, page, points) -> list[list[int]]:
    """Return for each page pixel the strips that show ink there."""
    strips, pictures = cut_page(image, page)
    found = [[] for _ in points]
    for k, (system, strip, picture) in enumerate(zip(page.systems, strips.strips, pictures, strict=True)):
        places = ((Mesh(system).to_system(*np.transpose(points)) - strip.area[:2]) * strip.scale).astype(int)
        for own, (x, y) in zip(found, places, strict=True):
            if min(x, y) > 0 and picture.grey[y - 1 : y + 2, x - 1 : x + 2].min(initial=255) < 128:
                own.append(k)
    return found


def strips_at(sheet: Sheet, system: int, x: float, y: float) -> list[int]:
    return strips_showing(sheet.image, sheet.page(), [Mesh(sheet.systems[system]).to_page(x, y)])[0]


def warped(sheet: Sheet, degrees: float, size: float) -> tuple[np.ndarray, Page]:
    height, width = (round(side * size) for side in sheet.image.shape)
    turn = cv2.getRotationMatrix2D((sheet.image.shape[1] / 2, sheet.image.shape[0] / 2), degrees, 1) * size
    image = cv2.warpAffine(sheet.image, turn, (width, height), borderValue=255)
    systems = [
        make_system(
            [(np.array(staff.lines) - 0.5) @ turn[:, :2].T + turn[:, 2] + 0.5 for staff in system.staves]
        )
        for system in sheet.systems
    ]
    return image, Page(width, height, systems)


MARKS = st.tuples(
    st.integers(0, 2), st.sampled_from(["blot", "slur", "word"]), st.floats(1, 58), st.floats(-6, FOOT + 6)
)


@settings(max_examples=15)
@given(
    st.lists(MARKS, min_size=8, max_size=25),
    st.floats(8, 14),
    st.floats(-3, 3),
    st.sampled_from([0.7, 1, 1.6]),
)
def test_every_component_of_ink_lands_in_exactly_one_strip(marks, apart, degrees, size):
    sheet = three_systems(apart)
    for system, kind, x, y in marks:
        if kind == "blot":
            sheet.on(system).blot(x, y, 0.6, 0.6)
        elif kind == "slur":
            sheet.on(system).slur(x, x + 10, y, 1.5 if y > 7 else -1.5)
        else:
            sheet.on(system).write("dolce", x, y)
    image, page = warped(sheet, degrees, size)
    _, labels = cv2.connectedComponents((image < 200).view(np.uint8))
    points = np.argwhere(image < 40)[::23]
    found = strips_showing(image, page, points[:, ::-1] + 0.5)

    staves = [labels[round(y), round(x)] for s in page.systems for x, y in [Mesh(s).to_page(0, 2)]]
    joined = {component for component in staves if staves.count(component) > 1}
    owners: dict[int, set[int]] = {}
    for (y, x), own in zip(points, found, strict=True):
        assert own, f"the ink at {x}, {y} is lost"
        if labels[y, x] not in joined:  # what ties two systems together has to be cut
            owners.setdefault(labels[y, x], set()).update(own)
    assert owners and all(len(own) == 1 for own in owners.values())


@pytest.mark.parametrize("size", [0.6, 1, 1.6, 2.6])
def test_a_tilted_system_is_straight_in_its_strip(size):
    image, page = warped(three_systems(), 2.5, size)
    strips, pictures = cut_page(image, page)
    strip, grey = strips.strips[1], pictures[1].grey
    staves = grey[:, -strip.area[0] * strip.scale : (60 - strip.area[0]) * strip.scale]
    rows = np.flatnonzero(np.percentile(staves, 90, axis=1) < 215)
    ys = strip.area[1] + (rows + 0.5) / strip.scale
    assert set(ys.round()) == {0, 1, 2, 3, 4, 10, 11, 12, 13, 14}
    assert np.abs(ys - ys.round()).max() < 0.13


def test_a_slur_stays_with_its_notes_though_it_hangs_nearer_the_next_system():
    sheet = three_systems(apart=8)
    sheet.on(0).blot(20, FOOT + 3.6, 1.3, 1)
    sheet.stroke([(20.6, FOOT + 3.6), (20.6, FOOT)])
    sheet.slur(20, 65, FOOT + 4.8, 1.4)
    assert strips_at(sheet, 0, 42.5, FOOT + 6.2) == [0]


def test_the_title_over_an_indented_system_is_its_own():
    sheet = three_systems(indent=16)
    sheet.on(0).blot(-15, -12, 2, 2)
    assert strips_at(sheet, 0, -15, -12) == [0]


def test_the_player_can_move_the_cut():
    sheet = three_systems()
    sheet.on(0).blot(30, FOOT + 8, 1.5, 1.5)
    assert strips_at(sheet, 0, 30, FOOT + 8) == [1]
    sheet.systems[0].cut_below = FOOT + 10
    assert strips_at(sheet, 0, 30, FOOT + 8) == [0]


def test_a_scanners_border_and_a_far_smudge_belong_to_no_system():
    sheet = three_systems()
    sheet.image[:, -SPACE:] = 0
    sheet.image[5 * SPACE : 7 * SPACE, 30 * SPACE : 40 * SPACE] = 190
    strips, _ = cut_page(sheet.image, sheet.page())
    assert strips.ink[2] < 82 * SPACE and strips.ink[1] > 20 * SPACE


def test_an_empty_staff_is_left_out_but_a_title_at_the_edge_of_the_page_is_kept():
    sheet = three_systems(apart=16)
    for line in range(5):
        sheet.on(0).stroke([(0, FOOT + 6 + line), (65, FOOT + 6 + line)], 0.07)
    sheet.blot(30, -23, 2, 2)
    assert strips_at(sheet, 0, 30, FOOT + 7) == []
    assert strips_at(sheet, 0, 30, -23) == [0]


def test_a_word_with_its_dots_is_one_mark():
    sheet = three_systems()
    word = sheet.on(1).write("rit.", 30, -3)
    [mark] = cut_page(sheet.image, sheet.page())[0].strips[1].marks
    assert mark.area == pytest.approx(word.area, abs=0.4)


def test_a_beam_may_be_widened_but_not_a_row_of_noteheads_that_looks_like_one():
    sheet = three_systems()
    sheet.on(0).stroke([(6.5, -2), (11.5, -2)], 0.5)
    sheet.stroke([(6.5, -2), (6.5, 1)])

    def column(symbols):
        strip = cut_page(sheet.image, sheet.page(), symbols)[0].strips[0]
        return strip.columns()[0, round((7.8 - strip.area[0]) * CELLS_PER_SPACE)]

    assert column([]) == LINES
    assert column([[Symbol("noteheadBlack", 0, 8, (7.2, -2.5, 8.4, -1.5), 0.9)], [], []]) == RIGID


def test_a_page_with_no_music_keeps_only_the_box_of_its_ink():
    sheet = Sheet(60, 60)
    assert cut_page(sheet.image, sheet.page())[0].ink is None
    sheet.blot(30, 20, 10, 4)
    assert cut_page(sheet.image, sheet.page())[0].ink == pytest.approx(
        np.array([25, 18, 35, 22]) * SPACE, abs=6
    )
