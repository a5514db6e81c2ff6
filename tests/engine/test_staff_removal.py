"""Staff removal, against one page that LilyPond engraves with and without its staff lines."""

import cv2
import numpy as np
import pytest

from engine.errors import BadFileError
from engine.staff_removal import remove_staves
from stand.sample import SAMPLE
from tests.support.pages import draw, engrave

PAGE = r"""
\paper { paper-height = 70\mm paper-width = 150\mm top-margin = 14\mm indent = 0 ragged-right = ##f }
\layout { \context { \Staff \override StaffSymbol.transparent = %s } }
\new PianoStaff <<
  \new Staff { \key d \major b'2 a'8( cis'' e'' g'') | <e' g' bes'>4 r8 c'''8 d''2 | a'1 \bar "|." }
  \new Staff { \clef bass \key d \major d4 r a,16 b, cis d e4 | r2 g,4. f8 | c1 }
>>
"""


def curled(page):
    rows, columns = np.indices(page.shape, np.float32)
    bend = 9 * np.sin(columns / 420) + (columns - page.shape[1] / 2) * 0.02
    return cv2.remap(page, columns, rows + bend, cv2.INTER_LINEAR, borderValue=255)


def shaded(page):
    light = np.linspace(0.55, 0.9, page.shape[1])
    return (light * (60 + page * (195 / 255))).astype(np.uint8)


def unchanged(page):
    return page


def black_and_white(page):
    return np.where(page < 128, 0, 255).astype(np.uint8)


@pytest.mark.parametrize(
    ("shape", "tone"), [(unchanged, black_and_white), (curled, shaded), (np.rot90, np.invert)]
)
def test_the_lines_go_and_the_symbols_stay_whole(tmp_path, shape, tone):
    ruled, bare = (shape(draw(engrave(PAGE % hidden), dpi=300)) for hidden in ("##f", "##t"))
    cv2.imwrite(str(tmp_path / "page.png"), tone(ruled))
    clean = remove_staves(tmp_path / "page.png")
    assert clean.shape == ruled.shape
    assert np.median(clean) > 245
    lines, symbols = (ruled < 100) & (bare > 200), bare < 100
    assert (clean[lines] < 128).mean() < 0.08
    assert (clean[symbols] < 128).mean() > 0.99


def test_a_page_without_staves_keeps_its_ink(tmp_path):
    page = np.full((300, 500), 255, np.uint8)
    cv2.putText(page, "Preface", (60, 150), cv2.FONT_HERSHEY_SIMPLEX, 2, (0,), 3)
    cv2.imwrite(str(tmp_path / "page.png"), page)
    assert ((remove_staves(tmp_path / "page.png") < 128) == (page < 128)).mean() > 0.999


def test_several_pages_are_refused():
    with pytest.raises(BadFileError, match="it has 2 pages"):
        remove_staves(SAMPLE)
