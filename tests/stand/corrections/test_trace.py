import cv2
import numpy as np
import pytest

from engine.layout import Layout, Page
from stand.corrections import edits as e
from stand.corrections.edits import Correction
from stand.corrections.locate import spot_of
from stand.corrections.refine import MisplacedError, refine
from stand.corrections.trace import NoStaffError, trace_system
from tests.support.corrections import corrected
from tests.support.pages import draw, engrave, music_page

WHOLE = (0, 0, 1, 1)


def traced(image, area=WHOLE):
    blank = Layout(pages=[Page(image.shape[1], image.shape[0])])
    return corrected(blank, trace_system(image, blank.pages[0], 0, area))


def refined_and_applied(layout, image, edit):
    return corrected(layout, *refine(layout, Correction("a", "", [edit]), lambda _: image).edits)


def degraded(image, degrees):
    """Tilt, bend and fade a page."""
    image = np.pad(image, 60, constant_values=255)
    ys, xs = np.indices(image.shape, np.float32)
    angle = np.radians(degrees)
    across, down = xs - xs.mean(), ys - ys.mean()
    bend = 5 * np.sin(xs / image.shape[1] * 4)
    from_x = xs.mean() + across * np.cos(angle) - down * np.sin(angle)
    from_y = ys.mean() + across * np.sin(angle) + down * np.cos(angle) + bend
    return 255 - (255 - cv2.remap(image, np.float32(from_x), np.float32(from_y), 1, borderValue=255)) // 2


@pytest.mark.parametrize(("dpi", "degrees"), [(100, 0), (150, 4), (300, -2)])
def test_a_missed_system_is_traced_with_its_bar_lines(dpi, degrees):
    [system] = traced(degraded(music_page([5], dpi=dpi), degrees)).systems()
    assert (len(system.staves), len(system.measures)) == (2, 5)


def test_stems_on_a_single_staff_are_not_bar_lines():
    [system] = traced(music_page([5], staves=1)).systems()
    assert (len(system.staves), len(system.measures)) == (1, 5)


def test_a_half_note_that_spans_the_staff_is_no_bar_line():
    source = r"\paper { paper-height = 50\mm ragged-right = ##f } { \clef bass g2 g | g2 g | g2 g }"
    [system] = traced(draw(engrave(source), dpi=250)).systems()
    assert len(system.measures) == 3


@pytest.mark.parametrize("area", [(0, 0, 1, 0.1), (0.5, 0.5, 0.5, 0.5), (1.2, 1.2, 1.4, 1.4)])
def test_a_box_with_no_staff_is_refused(area):
    with pytest.raises(NoStaffError):
        traced(music_page([5]), area)


def test_a_tap_beside_a_printed_bar_line_lands_on_it():
    image = music_page([5])
    layout = traced(image)
    page, [system] = layout.pages[0], layout.systems()
    x = system.measures[1].right
    with pytest.raises(MisplacedError, match="already"):
        refined_and_applied(layout, image, e.AddBarLine(0, spot_of(page, system, x + 1.2)))
    missed = refined_and_applied(layout, image, e.DeleteBarLine(0, spot_of(page, system, x)))
    found = refined_and_applied(missed, image, e.AddBarLine(0, spot_of(page, system, x + 1.2)))
    assert list(found.measures())[1].right == pytest.approx(x, abs=0.1)


def test_two_systems_read_as_one_get_their_own_bar_lines_when_split():
    image = music_page([4, 3])
    layout = traced(image)
    [system] = layout.systems()
    gap = spot_of(layout.pages[0], system, 40, (system.staves[1].bottom + system.staves[2].top) / 2)
    assert [
        len(part.measures) for part in refined_and_applied(layout, image, e.SplitSystem(0, gap)).systems()
    ] == [4, 3]
