"""Reads a page's text and gives each line to the system it speaks to."""

import re
from difflib import SequenceMatcher

import numpy as np

from engine.arrays import Array, Grey
from engine.layout import Box, Page, System, Words
from engine.mesh import Mesh
from engine.words.alphabet import NOTE_VALUES
from engine.words.lexicon import KNOWN, tokens
from engine.words.line_finder import Line
from engine.words.page_ocr import distance, read_picture, rough_areas
from engine.words.parse_headings import is_heading
from engine.words.parse_jumps import direction
from engine.words.parse_tempos import MARK, usual_order
from engine.words.text_layer import TextLayer
from engine.words.text_layer_lines import stated_lines
from engine.words.text_positions import closes_section


def read_words(image: Grey, page: Page, text_layer: TextLayer | None = None) -> None:
    """Fill each system's `words` from the upright page, and from its PDF's text where that is sound."""
    if not page.systems:
        return
    meshes = [Mesh(system) for system in page.systems]
    lines = stated_lines(text_layer or [], page)
    # A font with a private encoding states nonsense, and text drawn as outlines states nothing.
    if not any(len(word) > 2 and word in KNOWN for line in lines for word in tokens(line.text)):
        lines = [_confirmed(line, lines) for line in read_picture(image, page, meshes)]
    elif any(map(_lacks_note, lines)):
        seen = read_picture(image, page, meshes)
        for line in filter(_lacks_note, lines):
            _add_note(line, seen)
    for system in page.systems:
        system.words = []
    for line, areas in zip(lines, rough_areas(lines, page.systems, meshes), strict=True):
        owner = _owner(line.text, areas, page.systems)
        corners = np.reshape(line.box, (2, 2)).T
        left, top, right, bottom = meshes[owner].to_system(*corners).ravel().round(2).tolist()
        size = round(line.size / meshes[owner].space, 2)
        page.systems[owner].words.append(
            Words(usual_order(line.text), (left, top, right, bottom), size, round(line.confidence, 2))
        )


def _owner(text: str, areas: Array, systems: list[System]) -> int:
    """Choose the nearest system, except that headings face down and jumps keep to a double bar."""
    costs = []
    closing = direction(text) not in (None, "coda")
    heading = not closing and is_heading(text)
    for area, system in zip(areas, systems, strict=True):
        cost = float(distance(area, system))
        if closing:
            ends = [m.right for index, m in enumerate(system.measures) if closes_section(system, index, True)]
            cost += 0 if any(area[0] - 8 < end < area[2] + 10 for end in ends) else 7
        elif area[1] > system.staves[-1].bottom:
            cost = 3 * cost + 4 if heading else 1.5 * cost
        costs.append(cost)
    return int(np.argmin(costs))


def _overlap(a: Box, b: Box) -> bool:
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]


def _confirmed(seen: Line, stated: list[Line]) -> Line:
    """Prefer the PDF's spelling of a line where the picture bears it out."""
    for line in stated:
        alike = _overlap(line.box, seen.box) and SequenceMatcher(None, line.text, seen.text).ratio() > 0.6
        if alike and not _lacks_note(line):
            return line
    return seen


def _lacks_note(line: Line) -> bool:
    return bool(MARK.search(line.text)) and not NOTE_VALUES.keys() & set(line.text)


def _add_note(line: Line, seen: list[Line]) -> None:
    """Take a metronome mark's note from the picture, since few music fonts say which note it is."""
    for other in seen:
        mark = MARK.search(other.text)
        if mark and mark["note"] and _overlap(line.box, other.box):
            line.text = re.sub(
                r"(?:(?<![A-Za-z])[a-z])?[ .]*=", f" {mark['note']}{mark['dot']} =", line.text, count=1
            ).strip()
            return
