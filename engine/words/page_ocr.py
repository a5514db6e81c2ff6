"""Reads the lines of a page's picture that may matter to the player. Reading them all would be slow."""

import re

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.layout import Page, System
from engine.mesh import Mesh
from engine.words.alphabet import NOTE_VALUES, QUARTER
from engine.words.line_finder import Line, Print, find_print, joined
from engine.words.line_reader import Reading, blank_runs, read_lines
from engine.words.off_staff_ink import INK, Blots
from engine.words.text_positions import closes_section

BUDGET = 150  # the length of text read on a page, in line heights
LEGIBLE = 0.62  # the least confidence of a line that is kept
SUREST = 0.99  # a confidence of 1 is left for text that a PDF states
_NOTE = re.compile(rf"(?:\( ?)?(?P<value>[{''.join(NOTE_VALUES)}] ?)?(?P<dot>(?<![A-Za-z])\.)? ?=")


def read_picture(image: Grey, page: Page, meshes: list[Mesh]) -> list[Line]:
    blots = Blots(image, page, meshes)
    found = find_print(blots)
    areas = rough_areas([item.line for item in found], page.systems, meshes)
    distances = np.column_stack([distance(areas[:, at].T, system) for at, system in enumerate(page.systems)])
    promise = [_promise(*each, page.systems) for each in zip(found, areas, distances, strict=True)]
    chosen, length = [], 0.0
    for index in np.argsort(promise)[::-1]:
        if promise[index] > 0 and length + found[index].shape + 2 <= BUDGET:
            length += found[index].shape + 2
            chosen.append(found[index])
    pictures = [blots.picture(item.blots) for item in chosen]
    lines = []
    for item, picture, reading in zip(chosen, pictures, read_lines(pictures), strict=True):
        text, confidence = _in_pieces(picture, reading) if "=" in reading.text else reading[:2]
        if confidence >= LEGIBLE and re.search(r"[^\W\d].*[^\W\d]|[IVX]|\d\.|\d\d", text):
            lines.append(Line(item.line.box, item.line.size, " ".join(text.split()), min(confidence, SUREST)))
    return joined(lines)


def rough_areas(lines: list[Line], systems: list[System], meshes: list[Mesh]) -> Array:
    """Return each line's box in the units of each system, taking the systems as straight."""
    corners = np.array([line.box for line in lines]).reshape(-1, 2)
    areas = []
    for system, mesh in zip(systems, meshes, strict=True):
        origin, end, below = mesh.to_page([0, system.length, 0], [0, 0, 10])
        axes = np.array([(end - origin) / system.length, (below - origin) / 10])
        areas.append(((corners - origin) @ np.linalg.inv(axes)).reshape(-1, 4))
    return np.stack(areas, axis=1)


def distance(area: Array, system: System) -> Array:
    """Return how far one area, or a row of them, lies from a system."""
    left, top, right, bottom = area
    down = np.maximum(-bottom, top - system.staves[-1].bottom).clip(0)
    return np.asarray(down + np.maximum(-right - 14, left - system.length - 8).clip(0))


def _promise(item: Print, areas: Array, distances: Array, systems: list[System]) -> float:
    """Rank a line by its looks and its place; 0 or less is not worth reading."""
    nearest = int(distances.argmin())
    (left, top, right, bottom), system = areas[nearest].tolist(), systems[nearest]
    if item.letters < 3 and item.shape < 1.5:
        # A piece's number is the only short line that matters.
        centred = bottom < -3 and abs(left - system.length / 2) < 9
        return float(bottom - top > 1.7 and (right < 0 or centred))
    promise = min(item.letters, 8) / 4 + min(item.shape, 4) / 4
    for index, measure in enumerate(system.measures):
        # Where no double bar was seen, only the words of a jump matter, and they take room.
        if left - 14 < measure.right < right + 10 and closes_section(system, index, surely=item.letters < 2):
            return promise + 3
    if (bottom < 0 and (left < 20 or nearest == 0)) or right < 0:
        return promise + 2
    # A heading may stand nearer to the system above than to its own.
    heads = bottom < 0 or (nearest + 1 < len(systems) and distances[nearest + 1] < 3 * distances[nearest])
    return promise if heads and item.letters > 2 else 0.0


def _in_pieces(picture: Grey, whole: Reading) -> tuple[str, float]:
    """Read what stands before and after a metronome mark's note apart: beside its stem they are too small."""
    note = _NOTE.search(whole.text)
    gaps = blank_runs(picture.min(0) < INK).mean(1)
    if not note or not len(gaps):
        return whole.text, whole.confidence
    places = np.array([0, *whole.places, 1]) * picture.shape[1]

    def cut_before(character: int) -> int:
        return int(gaps[abs(gaps - places[character : character + 2].mean()).argmin()])

    start = note.start() + (whole.text[note.start()] == " ")
    before = _cropped(picture[:, : cut_before(start)]) if start else picture
    name, figures = read_lines([before, _cropped(picture[:, cut_before(note.end() - 1) :])])
    number = re.fullmatch(r"[ .=]*(\d\d.*)", figures.text)
    words = name.text if start and name.confidence >= whole.confidence - 0.05 else whole.text[:start]
    beat = note[0] if note["value"] or not note["dot"] else f"{QUARTER}. ="  # the usual dotted beat
    if number is None:
        return f"{words} {beat}{whole.text[note.end() :]}", whole.confidence
    return f"{words} {beat} {number[1]}", min(max(name.confidence, whole.confidence), figures.confidence)


def _cropped(picture: Grey) -> Grey:
    left, top, width, height = cv2.boundingRect((picture < INK).view(np.uint8))
    return picture[top : top + height, left : left + width]
