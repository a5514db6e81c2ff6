"""Make labelled pages from a folder of scores."""

import pickle
from pathlib import Path
from random import Random

import cv2
import numpy as np

from training import extras
from training.arrange import Element, arrange, parse
from training.engrave import Engraved, engrave, new_toolkit, spacing, spread
from training.printer import Printer
from training.ruling import Ruler
from training.sheet import LabelledPage, Sheet, StaffLabels

HANDWRITTEN = 0.22  # of all pages
TABLATURE = 0.08  # or one-line staves
HEIGHT = 112.0  # spaces


def make_pages(scores: Path, out: Path, count: int, seed: int) -> None:
    """Write `count` pages, a pickle each. Long works give several passages."""
    out.mkdir(parents=True, exist_ok=True)
    rng, toolkit, made = Random(seed), new_toolkit(), 0
    songs, quartets = (sorted((scores / folder).glob("*.mxl")) for folder in ("songs", "quartets"))
    while made < count:
        long = rng.random() < 0.02
        toolkit.setOptions({"breaks": "none"})
        if not toolkit.loadFile(str(rng.choice(quartets if long else songs))):
            continue
        source = parse(toolkit.getMEI())
        for _ in range(18 if long else 1):
            for page in _passage(toolkit, source, rng):
                draft = out / f"{seed}-{made}.part"
                draft.write_bytes(pickle.dumps(page))
                draft.rename(draft.with_suffix(".page"))
                made += 1


def _passage(toolkit: object, source: Element, rng: Random) -> list[LabelledPage]:
    music, keyboard = arrange(source, 44, rng)
    width, tablature = rng.uniform(60, 135), rng.random() < TABLATURE
    options = spacing(rng) | {"pageWidth": int(width * 18) + 100, "pageHeight": int(HEIGHT * 18)}
    if tablature:
        options |= {"spacingStaff": 18, "spacingSystem": 14}
    pages = engrave(toolkit, music, options, 2)
    return [_print(systems, width, keyboard, tablature, rng) for systems in pages if systems]


def _print(
    systems: list[Engraved], width: float, keyboard: bool, tablature: bool, rng: Random
) -> LabelledPage:
    spread(systems, rng.choice([1, 1, rng.uniform(0.92, 1.2), rng.uniform(1.05, 1.4)]))
    foot = systems[-1].staves[-1][0] + 9
    sheet = Sheet(width, foot + rng.choice([0, 0, 0, 25]))
    printer = Printer(sheet, rng, rng.random() < HANDWRITTEN)
    ruler, staves = Ruler(printer, keyboard), []
    odd = (rng.choice([6, 6, 4, 1, 1]), rng.uniform(1.15, 1.5)) if tablature else None
    fingers = rng.choice([0, 0, 0.15, 0.6])
    for system in systems:
        own = [StaffLabels(system.left, system.right, middle, space) for middle, space in system.staves]
        staves += own
        if odd:
            own[-1].lines, own[-1].space = odd[0], odd[1] if odd[0] > 1 else 1.0
        if rng.random() < (0.1 if printer.writer else 0.01):
            for staff in own:
                staff.used = False
                if rng.random() < 0.4:
                    extras.heading(printer, staff.left + rng.uniform(0, 30), staff.middle + rng.uniform(0, 3))
            continue
        if printer.writer or rng.random() < 0.06:
            _stop_short(system, rng)
        _print_system(system, own, printer, ruler, fingers)
    extras.prose(printer, foot, sheet.height + 6)
    if rng.random() < 0.4:
        extras.prose(printer, -8, -1)
    if rng.random() < 0.08:
        for x in (-rng.uniform(3, 7), width + rng.uniform(1.5, 6)):
            sheet.line([[x, -6], [x, sheet.height + 6]], rng.uniform(0.1, 0.4))
    lines = Sheet(sheet.width, sheet.height)
    for staff in staves:
        ruler.lines(lines, staff)
    ink = np.maximum(sheet.finished(), lines.finished())
    png = cv2.imencode(".png", ink, [cv2.IMWRITE_PNG_STRATEGY, cv2.IMWRITE_PNG_STRATEGY_RLE])[1]
    return LabelledPage(png.tobytes(), staves, printer.writer is not None)


def _stop_short(system: Engraved, rng: Random) -> None:
    """Leave the end of the staves empty, or without its bar line, as on ruled paper."""
    if len(system.bars) > 2 and rng.random() < 0.5:
        end = system.bars[-2].right
        system.bars.pop()
        system.marks = [mark for mark in system.marks if mark.points[:, 0].max() < end]
    elif rng.random() < 0.3:
        system.bars = system.bars[:-1]


def _print_system(
    system: Engraved, staves: list[StaffLabels], printer: Printer, ruler: Ruler, fingers: float
) -> None:
    rng = printer.rng
    for index, staff in enumerate(staves):
        marks = [mark for mark in system.marks if mark.staff == index]
        if staff.lines != 5:
            extras.tablature(printer, staff, marks)
            continue
        for mark in marks:
            if not mark.role.startswith("multiRest"):
                printer.mark(mark, staff)
            elif mark.shape == "fill" and np.ptp(mark.points[:, 0]) > 2:
                extras.long_rest(printer, staff, mark)
    ruler.start(staves)
    for bar in system.bars:
        ruler.bar(bar, staves)
    bar_lines = [system.left + rng.uniform(4, 9), *((bar.left + bar.right) / 2 for bar in system.bars)]
    if rng.random() < 0.4:
        extras.endings(printer, staves[0], bar_lines)
    extras.above_the_staff(printer, staves[0], bar_lines, len(staves) == 1 and not fingers)
    for staff in staves:
        extras.fingering(printer, staff, fingers)
        if rng.random() < 0.1:
            extras.octave_line(printer, staff)
        extras.clutter(printer, staff)
        if rng.random() < 0.1:
            printer.sheet.text(
                rng.choice(extras.WORDS), staff.left - 8, staff.middle + 0.7, printer.roman, 2, shy=True
            )
