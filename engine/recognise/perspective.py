"""Correct for a photo's perspective, in which stems and bar lines are not square to the staves."""

import cv2
import numpy as np

from engine.arrays import Grey
from engine.mesh import Mesh
from engine.recognise.staff_tracing import BAND_SCALE, TracedStaff

# A page within all three limits is a flat scan.
MAX_ANGLE_SPREAD = 0.012  # radians between its staves
MAX_TILT = 0.02  # radians
MAX_LOG_SIZE_CHANGE = 0.025  # of the staff space, across or down the page

# Measuring the lean
MAX_STAVES_MEASURED = 8
LEANS = np.arange(-0.24, 0.241, 0.03)  # across for each unit down
HALF_HEIGHT = 3  # staff spaces looked at on each side of a staff's middle
SECTIONS = 3  # of a staff, each with a lean of its own
SHARPNESS_POWER = 20  # how much the sharpest lean outweighs the rest

# Fitting a plane to the leans, by reweighted least squares
FIT_ROUNDS = 5
RIDGE_PENALTIES = (1e-3, 0.02, 0.05)  # on the mean lean, and on its change across and down the page
OUTLIER_LEAN = 0.03  # the error at which a measurement counts half


def correct_lean(image: Grey, traces: list[TracedStaff]) -> None:
    """Shear each staff's `down` vectors to run along the printed stems and bar lines."""
    if _is_flat(traces):
        return
    measured = traces[:: len(traces) // MAX_STAVES_MEASURED + 1]
    found = np.array([lean for trace in measured for lean in _leans(image, trace)])
    size = np.array(image.shape[::-1])
    terms = np.column_stack([np.ones(len(found)), found[:, :2] / size - 0.5])
    weights, ridge = np.ones(len(found)), np.diag(RIDGE_PENALTIES)
    for _ in range(FIT_ROUNDS):
        plane = np.linalg.solve(terms.T * weights @ terms + ridge, terms.T * weights @ found[:, 2])
        weights = 1 / (1 + ((terms @ plane - found[:, 2]) / OUTLIER_LEAN) ** 2)
    for trace in traces:
        lean = plane[0] + (trace.middle / size - 0.5) @ plane[1:]
        trace.down = trace.down + lean[:, None] * trace.down[:, ::-1] * [1, -1]


def _is_flat(traces: list[TracedStaff]) -> bool:
    angles = [np.arctan2(*(t.middle[-1] - t.middle[0])[::-1]) for t in traces]
    tapers = [np.log(np.linalg.norm(t.down[0]) / np.linalg.norm(t.down[-1])) for t in traces]
    sizes = np.log([t.space for t in traces])
    growth = np.median(np.diff(sizes)) * len(sizes) if len(sizes) > 1 else 0
    return bool(
        np.ptp(angles) < MAX_ANGLE_SPREAD
        and abs(np.median(angles)) < MAX_TILT
        and max(abs(np.median(tapers)), abs(growth)) < MAX_LOG_SIZE_CHANGE
    )


def _leans(image: Grey, trace: TracedStaff) -> list[tuple[float, float, float]]:
    """Return (x, y, lean) for each section of a staff: the shear at which its vertical edges are sharpest."""
    system = trace.as_system()
    mesh, middle = Mesh(system), system.staves[0].middle
    band = mesh.straighten(image, (0, middle - HALF_HEIGHT, system.length, middle + HALF_HEIGHT), BAND_SCALE)
    edges = cv2.Sobel(band, cv2.CV_32F, 1, 0)
    sharpness = []
    for lean in LEANS:
        shear = np.array([[1, -lean, lean * HALF_HEIGHT * BAND_SCALE], [0, 1, 0]])
        power = cv2.warpAffine(edges, shear, edges.shape[::-1], flags=cv2.INTER_NEAREST).sum(0) ** 2
        sharpness.append([section.sum() for section in np.array_split(power, SECTIONS)])
    weights = (sharpness / (np.max(sharpness, 0) + 1e-6)) ** SHARPNESS_POWER + 1e-9
    places = mesh.to_page(np.arange(1, 2 * SECTIONS, 2) * system.length / (2 * SECTIONS), middle)
    return [(x, y, lean) for (x, y), lean in zip(places, LEANS @ weights / weights.sum(0), strict=True)]
