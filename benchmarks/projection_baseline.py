"""The baseline that Stand is compared with: textbook layout detection by projections, on one thread.

    python -m benchmarks.projection_baseline prepare FILE... --out DIR

Its boxes ignore the rotation made to deskew the page.
"""

import argparse
import json
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import pypdfium2
from PIL import Image, ImageOps

PDF_WIDTH = 2400  # pixels across a rendered page
THRESHOLD_WINDOW = 51  # pixels
THRESHOLD_OFFSET = 15  # grey levels under the window's mean
SKEW_ANGLES = np.arange(-2, 2.01, 0.1)  # degrees
SKEW_SCALE_X, SKEW_SCALE_Y = 0.125, 0.5  # of the small copy on which the angles are tried
ROTATED_INK_THRESHOLD = 64  # of 255
FULL_ROW_PERCENTILE = 99  # of the ink in each row
MIN_LINE_INK = 0.45  # of a full row's
MIN_STAFF_SPACE = 3  # pixels
MAX_SPACE_RATIO = 1.4  # of a staff's widest space to its narrowest
DILATION_WIDTH = 3  # pixels, so that a leaning line fills a column
MIN_JOIN_COVER = 0.95  # of the gap between two staves of one system, in some column
MIN_BAR_LINE_COVER = 0.9  # of a staff's height
TOP_LINE_TOLERANCE = 2  # pixels
HEADER_WIDTH = 5  # staff spaces at a system's start that hold no bar line
MIN_MEASURE_WIDTH = 2  # staff spaces

Pixels = np.ndarray[Any, Any]


def read_pages(files: list[Path]) -> Iterator[Pixels]:
    for file in files:
        if file.suffix.lower() == ".pdf":
            for page in pypdfium2.PdfDocument(file):
                yield np.asarray(
                    page.render(PDF_WIDTH / page.get_width(), grayscale=True).to_pil().convert("L")
                )
        else:
            yield np.asarray(ImageOps.exif_transpose(Image.open(file)).convert("L"))


def rotated(ink: Pixels, degrees: float) -> Pixels:
    height, width = ink.shape
    return cv2.warpAffine(ink, cv2.getRotationMatrix2D((width / 2, height / 2), degrees, 1), (width, height))


def deskewed_ink(grey: Pixels) -> Pixels:
    ink = cv2.adaptiveThreshold(
        grey, 255, cv2.ADAPTIVE_THRESH_MEAN_C, cv2.THRESH_BINARY_INV, THRESHOLD_WINDOW, THRESHOLD_OFFSET
    )
    small = cv2.resize(ink, None, fx=SKEW_SCALE_X, fy=SKEW_SCALE_Y, interpolation=cv2.INTER_AREA)
    steepening = SKEW_SCALE_Y / SKEW_SCALE_X
    sharpness = [
        np.square(np.diff(rotated(small, steepening * angle).sum(1, dtype=float))).sum()
        for angle in SKEW_ANGLES
    ]
    return rotated(ink, SKEW_ANGLES[np.argmax(sharpness)]) > ROTATED_INK_THRESHOLD


def runs(flags: Pixels, gap: float = 1) -> list[Pixels]:
    indices = np.flatnonzero(flags)
    return np.split(indices, np.flatnonzero(np.diff(indices) > gap) + 1) if len(indices) else []


def find_staves(ink: Pixels) -> list[tuple[int, int]]:
    profile = ink.sum(1)
    lines = np.array(
        [run.mean() for run in runs(profile > MIN_LINE_INK * np.percentile(profile, FULL_ROW_PERCENTILE))]
    )
    staves, i = [], 0
    while i + 5 <= len(lines):
        gaps = np.diff(lines[i : i + 5])
        if gaps.min() > MIN_STAFF_SPACE and gaps.max() < MAX_SPACE_RATIO * gaps.min():
            staves.append((round(lines[i]), round(lines[i + 4])))
            i += 4
        i += 1
    return staves


def find_systems(ink: Pixels) -> list[dict[str, Any]]:
    dilated = cv2.dilate(ink.astype(np.uint8), np.ones((1, DILATION_WIDTH), np.uint8))
    groups: list[list[tuple[int, int]]] = []
    for staff in find_staves(ink):
        if groups and (dilated[groups[-1][-1][1] : staff[0] + 1].mean(0) > MIN_JOIN_COVER).any():
            groups[-1].append(staff)
        else:
            groups.append([staff])
    systems = []
    for group in groups:
        top, bottom, space = group[0][0], group[-1][1], (group[0][1] - group[0][0]) / 4
        top_line = max(
            runs(dilated[top - TOP_LINE_TOLERANCE : top + TOP_LINE_TOLERANCE + 1].max(0), space), key=len
        )
        spans = [*group, (group[-2][0], bottom)] if len(group) > 1 else group
        full = np.all([dilated[a : b + 1].mean(0) > MIN_BAR_LINE_COVER for a, b in spans], axis=0)
        inner = [
            x
            for run in runs(full, MIN_MEASURE_WIDTH * space)
            if top_line[0] + HEADER_WIDTH * space
            < (x := run.mean())
            < top_line[-1] - MIN_MEASURE_WIDTH * space
        ]
        edges = [float(x) for x in (top_line[0], *inner, top_line[-1])]
        systems.append(
            {
                "box": [edges[0], top, edges[-1], bottom],
                "staves": [{"box": [edges[0], a, edges[-1], b]} for a, b in group],
                "measures": [{"box": [a, top, b, bottom]} for a, b in pairwise(edges)],
            }
        )
    return systems


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("subcommand", choices=["prepare"])
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--out", type=Path, required=True)
    options = parser.parse_args()
    cv2.setNumThreads(1)
    found = [
        {"width": grey.shape[1], "height": grey.shape[0], "systems": find_systems(deskewed_ink(grey))}
        for grey in read_pages(options.files)
    ]
    options.out.mkdir(parents=True, exist_ok=True)
    (options.out / "layout.json").write_text(json.dumps({"pages": found}))


if __name__ == "__main__":
    main()
