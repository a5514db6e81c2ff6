"""Staff removal, for `stand remove-staves`: load a page, find its staves, and erase their lines."""

from pathlib import Path

import cv2
import numpy as np

from engine.arrays import Grey
from engine.errors import BadFileError
from engine.load import list_pages, load_page
from engine.mesh import Mesh
from engine.recognise import read_page
from engine.recognise.whitening import dark_on_light, whiten
from engine.staff_removal.line_erasure import erase_lines

MAX_RECOGNISED_PIXELS = 20e6  # a larger page is recognised at the usual, smaller size
USUAL_PAGE_HEIGHT = 170  # staff spaces; gives a scale to a page with no staves


def remove_staves(file: Path) -> Grey:
    """Return a one-page file as dark ink on white, as large as it is and the same way up."""
    sources = list_pages([file])
    if len(sources) != 1:
        raise BadFileError(f"{file}: it has {len(sources)} pages. Give one page at a time.")
    scan = load_page(sources[0], full_size=True)
    small = load_page(sources[0]).grey if scan.grey.size > MAX_RECOGNISED_PIXELS else scan.grey
    reading = read_page(small)
    page = reading.page
    grey = np.ascontiguousarray(np.rot90(scan.grey, page.turn))
    scale = np.array(grey.shape[::-1]) / (page.width, page.height)
    systems = [*page.systems, *reading.unused]
    space = float(np.median([Mesh(system).space for system in systems]) * scale[0]) if systems else None
    staves = [np.array(staff.lines) * scale for system in systems for staff in system.staves]
    clean = erase_lines(
        whiten(dark_on_light(grey), space or max(grey.shape) / USUAL_PAGE_HEIGHT), staves, space
    )
    shown = np.ascontiguousarray(np.rot90(clean, -page.turn))
    return np.asarray(cv2.resize(shown, scan.size, interpolation=cv2.INTER_AREA))
