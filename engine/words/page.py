"""Reads a page's text and gives each line to the system it speaks to."""

import re
from difflib import SequenceMatcher

import numpy as np

from engine.arrays import Array, Grey
from engine.layout import Box, Page, System, Words
from engine.mesh import Mesh
from engine.words.alphabet import NOTE_VALUES
from engine.words.headings import is_heading
from engine.words.jump_words import direction
from engine.words.lexicon import KNOWN, tokens
from engine.words.lines import Line, Print, find_print, joined
from engine.words.places import closes_section
from engine.words.reader import read_lines
from engine.words.stated import stated_lines
from engine.words.tempo_words import MARK, usual_order
from engine.words.text_layer import TextLayer

BUDGET = 230  # the length of text read on a page, in line heights
LEGIBLE = 0.62  # the least confidence of a line that is kept


def read_words(image: Grey, page: Page, text_layer: TextLayer | None = None) -> None:
    """Fill each system's `words` from the upright page, and from its PDF's text where that is sound."""
    if not page.systems:
        return
    meshes = [Mesh(system) for system in page.systems]
    lines = stated_lines(text_layer or [], page)
    # A font with a private encoding states nonsense, and text drawn as outlines states nothing.
    if not any(len(word) > 2 and word in KNOWN for line in lines for word in tokens(line.text)):
        lines = [_confirmed(line, lines) for line in _read_picture(image, page, meshes)]
    elif any(map(_lacks_note, lines)):
        seen = _read_picture(image, page, meshes)
        for line in filter(_lacks_note, lines):
            _add_note(line, seen)
    for system in page.systems:
        system.words = []
    for line, areas in zip(lines, _areas(lines, meshes), strict=True):
        owner = _owner(line.text, areas, page.systems)
        left, top, right, bottom = areas[owner].round(2).tolist()
        size = round(line.size / meshes[owner].space, 2)
        page.systems[owner].words.append(
            Words(usual_order(line.text), (left, top, right, bottom), size, round(line.confidence, 2))
        )


def _read_picture(image: Grey, page: Page, meshes: list[Mesh]) -> list[Line]:
    found = find_print(image, page)
    areas = _areas([item.line for item in found], meshes)
    promise = [_promise(item, area, page.systems) for item, area in zip(found, areas, strict=True)]
    chosen, length = [], 0.0
    for index in np.argsort(promise)[::-1]:
        height, width = found[index].picture.shape
        if promise[index] > 0 and length + width / height + 2 <= BUDGET:
            length += width / height + 2
            chosen.append(found[index])
    _read(chosen, 1.0)
    # A metronome mark's tall note makes its figures small.
    _read([item for item in chosen if "=" in item.line.text and item.line.confidence < 0.98], 1.4)
    lines = [item.line for item in chosen if item.line.confidence >= LEGIBLE]
    return joined([line for line in lines if _worth_keeping(line.text)])


def _read(items: list[Print], stretch: float) -> None:
    """Keep the surest reading of each line. A confidence of 1 is left for text that a PDF states."""
    readings = read_lines([item.picture for item in items], stretch)
    for item, (text, confidence) in zip(items, readings, strict=True):
        if not item.line.text or confidence > item.line.confidence:
            item.line.text, item.line.confidence = text, min(confidence, 0.99)


def _worth_keeping(text: str) -> bool:
    return bool(re.search(r"[^\W\d].*[^\W\d]|[IVX]|\d\.|\d\d", text))


def _promise(item: Print, areas: Array, systems: list[System]) -> float:
    """Rank a line by its looks and its place; 0 or less is not worth reading."""
    height, width = item.picture.shape
    nearest = int(np.argmin([_distance(area, system) for area, system in zip(areas, systems, strict=True)]))
    (left, top, right, bottom), system = areas[nearest], systems[nearest]
    if item.letters == 1 and width > 2 * height and item.picture.mean() > 165:
        return 0.0  # a slur or an accent
    if item.letters < 3 and width < 1.5 * height:
        # A piece's number is the only short line that matters.
        return float(
            bottom - top > 1.7 and (right < 0 or (bottom < -3 and abs(left - system.length / 2) < 9))
        )
    promise = min(item.letters, 8) / 4 + min(width / height, 4) / 4
    for index, measure in enumerate(system.measures):
        if closes_section(system, index) and left - 14 < measure.right < right + 10:
            return promise + 3
    if (bottom < 0 and (left < 20 or nearest == 0)) or right < 0:
        return promise + 2
    return promise + (bottom < 0) - 1


def _areas(lines: list[Line], meshes: list[Mesh]) -> Array:
    """Return each line's box in the units of each system."""
    corners = np.array([line.box for line in lines]).reshape(-1, 2, 2)
    return np.stack(
        [mesh.to_system(corners[..., 0], corners[..., 1]).reshape(-1, 4) for mesh in meshes], axis=1
    )


def _distance(area: Array, system: System) -> float:
    left, top, right, bottom = area.tolist()
    return float(
        max(0, -bottom, top - system.staves[-1].bottom) + max(0, -right - 14, left - system.length - 8)
    )


def _owner(text: str, areas: Array, systems: list[System]) -> int:
    """Choose the nearest system, except that headings face down and jumps keep to a double bar."""
    costs = []
    closing = direction(text) not in (None, "coda")
    heading = not closing and is_heading(text)
    for area, system in zip(areas, systems, strict=True):
        cost = _distance(area, system)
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
