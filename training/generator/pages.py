"""Make labelled pages from a folder of scores."""

import pickle
from pathlib import Path
from random import Random

import cv2
import numpy as np

from engine.atomic_file import write_atomically
from training.generator import distractors, rare_signs
from training.generator.arrange import Element, arrange, parse
from training.generator.canvas import PageCanvas
from training.generator.engrave import (
    EngravedSystem,
    engrave,
    new_toolkit,
    random_spacing,
    stretch_ledger_zones,
)
from training.generator.labels import LabelledPage, StaffLabels
from training.generator.staff_painter import StaffPainter
from training.generator.symbol_painter import SymbolPainter

QUARTET_CHANCE, PASSAGES_PER_QUARTET = 0.02, 18
PASSAGE_BARS, PASSAGE_PAGES = 44, 2  # at most

PAGE_UNITS = 18  # Verovio's page units in a staff space
PAGE_SIDE_MARGINS = 100  # page units
TABLATURE_SPACING = {"spacingStaff": 18, "spacingSystem": 14}  # Verovio's options

# Staff spaces
PAGE_HEIGHT = 112.0
BOTTOM_MARGIN = 9  # below the last staff's middle
OVERRUN = 6  # of prose and margin rules, beyond the page
TITLE_ZONE = (-8, -1)
MIN_H_BAR_WIDTH = 2

# Chances for a page
HANDWRITTEN_CHANCE = 0.22
TABLATURE_CHANCE = 0.08  # or one-line staves
TITLE_CHANCE, MARGIN_RULES_CHANCE = 0.4, 0.08

# Chances for a system
EMPTY_CHANCE, HANDWRITTEN_EMPTY_CHANCE = 0.01, 0.1
UNFINISHED_CHANCE = 0.06  # in print; a handwritten system may always be
EMPTY_END_CHANCE, OPEN_END_CHANCE = 0.5, 0.3  # of an unfinished system
ENDINGS_CHANCE = 0.4

# Chances for a staff
HEADING_CHANCE = 0.4  # on an empty one
OCTAVE_LINE_CHANCE, INSTRUMENT_NAME_CHANCE = 0.1, 0.1


def make_pages(scores: Path, out: Path, count: int, seed: int) -> None:
    """Write `count` pages, a pickle each. Quartets are long, and give several passages."""
    out.mkdir(parents=True, exist_ok=True)
    rng, toolkit, made = Random(seed), new_toolkit(), 0
    songs, quartets = (sorted((scores / folder).glob("*.mxl")) for folder in ("songs", "quartets"))
    while made < count:
        quartet = rng.random() < QUARTET_CHANCE
        toolkit.setOptions({"breaks": "none"})
        if not toolkit.loadFile(str(rng.choice(quartets if quartet else songs))):
            continue
        source = parse(toolkit.getMEI())
        for _ in range(PASSAGES_PER_QUARTET if quartet else 1):
            for page in _passage(toolkit, source, rng):
                write_atomically(out / f"{seed}-{made}.page", pickle.dumps(page), sync=False)
                made += 1


def _passage(toolkit: object, source: Element, rng: Random) -> list[LabelledPage]:
    music, keyboard = arrange(source, PASSAGE_BARS, rng)
    width, tablature = rng.uniform(60, 135), rng.random() < TABLATURE_CHANCE
    options = random_spacing(rng)
    options |= {
        "pageWidth": int(width * PAGE_UNITS) + PAGE_SIDE_MARGINS,
        "pageHeight": int(PAGE_HEIGHT * PAGE_UNITS),
    }
    if tablature:
        options |= TABLATURE_SPACING
    pages = engrave(toolkit, music, options, PASSAGE_PAGES)
    return [_paint_page(systems, width, keyboard, tablature, rng) for systems in pages if systems]


def _paint_page(
    systems: list[EngravedSystem], width: float, keyboard: bool, tablature: bool, rng: Random
) -> LabelledPage:
    stretch_ledger_zones(systems, factor=rng.choice([1, 1, rng.uniform(0.92, 1.2), rng.uniform(1.05, 1.4)]))
    bottom = systems[-1].staves[-1][0] + BOTTOM_MARGIN
    canvas = PageCanvas(width, bottom + rng.choice([0, 0, 0, 25]))
    painter = SymbolPainter(canvas, rng, rng.random() < HANDWRITTEN_CHANCE)
    staff_painter, staves = StaffPainter(painter, keyboard), []
    tab_lines, tab_space = (rng.choice([6, 6, 4, 1, 1]), rng.uniform(1.15, 1.5)) if tablature else (0, 0.0)
    fingered_share = rng.choice([0, 0, 0.15, 0.6])
    for system in systems:
        own = [StaffLabels(system.left, system.right, middle, space) for middle, space in system.staves]
        staves += own
        if tablature:
            own[-1].lines, own[-1].space = tab_lines, tab_space if tab_lines > 1 else 1.0
        if rng.random() < (HANDWRITTEN_EMPTY_CHANCE if painter.hand else EMPTY_CHANCE):
            for staff in own:
                if rng.random() < HEADING_CHANCE:
                    distractors.heading(
                        painter, staff.left + rng.uniform(0, 30), staff.middle + rng.uniform(0, 3)
                    )
            continue
        if painter.hand or rng.random() < UNFINISHED_CHANCE:
            _leave_unfinished(system, rng)
        _paint_system(system, own, painter, staff_painter, fingered_share)
    distractors.prose(painter, bottom, canvas.height + OVERRUN)
    if rng.random() < TITLE_CHANCE:
        distractors.prose(painter, *TITLE_ZONE)
    if rng.random() < MARGIN_RULES_CHANCE:
        for x in (-rng.uniform(3, 7), width + rng.uniform(1.5, 6)):
            canvas.line([[x, -OVERRUN], [x, canvas.height + OVERRUN]], width=rng.uniform(0.1, 0.4))
    lines = PageCanvas(canvas.width, canvas.height)
    for staff in staves:
        staff_painter.lines(lines, staff)
    ink = np.maximum(canvas.finished(), lines.finished())
    png = cv2.imencode(".png", ink, [cv2.IMWRITE_PNG_STRATEGY, cv2.IMWRITE_PNG_STRATEGY_RLE])[1]
    return LabelledPage(png.tobytes(), staves, painter.hand is not None)


def _leave_unfinished(system: EngravedSystem, rng: Random) -> None:
    """Leave the end of the staves empty, or without its bar line, as on ruled paper."""
    if len(system.bar_lines) > 2 and rng.random() < EMPTY_END_CHANCE:
        end = system.bar_lines[-2].right
        system.bar_lines.pop()
        system.shapes = [shape for shape in system.shapes if shape.points[:, 0].max() < end]
    elif rng.random() < OPEN_END_CHANCE:
        system.bar_lines = system.bar_lines[:-1]


def _paint_system(
    system: EngravedSystem,
    staves: list[StaffLabels],
    painter: SymbolPainter,
    staff_painter: StaffPainter,
    fingered_share: float,
) -> None:
    rng = painter.rng
    for index, staff in enumerate(staves):
        shapes = [shape for shape in system.shapes if shape.staff == index]
        if staff.lines != 5:
            rare_signs.tablature(painter, staff, shapes)
            continue
        for shape in shapes:
            if not shape.role.startswith("multiRest"):
                painter.shape(shape, staff)
            elif shape.kind == "fill" and np.ptp(shape.points[:, 0]) > MIN_H_BAR_WIDTH:
                rare_signs.multi_bar_rest(painter, staff, shape)
    staff_painter.start(staves)
    for bar in system.bar_lines:
        staff_painter.bar_line(bar, staves)
    bar_lines = [system.left + rng.uniform(4, 9), *((bar.left + bar.right) / 2 for bar in system.bar_lines)]
    if rng.random() < ENDINGS_CHANCE:
        rare_signs.endings(painter, staves[0], bar_lines)
    distractors.over_bar_lines(painter, staves[0], bar_lines, len(staves) == 1 and not fingered_share)
    for staff in staves:
        distractors.fingering(painter, staff, fingered_share)
        if rng.random() < OCTAVE_LINE_CHANCE:
            rare_signs.octave_line(painter, staff)
        distractors.expression_marks(painter, staff)
        if rng.random() < INSTRUMENT_NAME_CHANCE:
            distractors.instrument_name(painter, staff)
