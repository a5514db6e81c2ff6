"""Even out a page's tones, to dark ink on white paper."""

import cv2
import numpy as np

from engine.arrays import Grey

# Telling a negative
POLARITY_SAMPLE = 600  # pixels along the longer side, at least
LIGHT_PAGE = 200  # median grey above which a page is no negative
POLARITY_WINDOW = 21  # pixels of that sample

# Telling a page that is clean already
CLEAN_SAMPLE = 400  # pixels each way, at least
WHITE, MIN_WHITE_SHARE = 250, 0.7  # a grey, and the share of the page that is as light
BLACK, MIN_BLACK_SHARE = 90, 0.01  # a grey, and the share of the page that is darker
SHADE, MAX_SHADE_SHARE = 235, 0.003  # a grey, and the share of the paper that is darker
SHADE_WINDOW = 9  # pixels of that sample

# Estimating the paper's brightness
PAPER_RESOLUTION = 2.5  # pixels a staff space
MAX_INK_WIDTH = 4.0  # staff spaces; anything dark and wider is shadow or table
PAPER_BLUR = (3, 3)  # pixels at that resolution
BRIGHT_PAPER_PERCENTILE = 90
DARKEST_PAPER = 0.3  # as a share of bright paper

# Setting the white and black points, in grey levels below the paper
LEVELS_SAMPLE = 500  # pixels each way, at least
NOISE_PERCENTILES = (16, 50)  # one standard deviation apart
NOISE_DEVIATIONS = 1.5  # above the median that still count as paper
WHITE_MARGIN, MAX_WHITE_POINT = 2, 60
SOLID_INK = 25  # beyond the white point
BLACK_PERCENTILE = 85  # of the solid ink
MIN_CONTRAST = 60  # between the two points


def dark_on_light(grey: Grey) -> Grey:
    """Invert a negative. Ink is rarer than paper, so the skew of the fine detail tells which is darker."""
    step = max(1, max(grey.shape) // POLARITY_SAMPLE)
    small = np.ascontiguousarray(grey[::step, ::step])
    if np.median(small) > LIGHT_PAGE:
        return grey
    detail = small.astype(np.float32) - cv2.medianBlur(small, POLARITY_WINDOW)
    return 255 - grey if (detail * detail * detail).sum() > 0 else grey


def whiten(grey: Grey, space: float) -> Grey:
    """Divide out the paper's own shade and the light on it, keeping every grey of the ink."""
    if _is_clean(_subsample(grey, CLEAN_SAMPLE)):
        return grey
    height, width = grey.shape
    step = max(1, round(space / PAPER_RESOLUTION))
    small = cv2.resize(grey, (max(1, width // step), max(1, height // step)), interpolation=cv2.INTER_AREA)
    kernel = np.ones((int(MAX_INK_WIDTH * space / step) | 1,) * 2, np.uint8)
    paper = cv2.blur(
        cv2.morphologyEx(small, cv2.MORPH_CLOSE, kernel, borderType=cv2.BORDER_REPLICATE), PAPER_BLUR
    )
    # A dark table is not brightened all the way, or its grain would turn into ink.
    darkest = DARKEST_PAPER * np.percentile(paper, BRIGHT_PAPER_PERCENTILE) + 1
    gain = 255 / np.maximum(paper, darkest).astype(np.float32)
    depth = cv2.subtract(cv2.resize(paper, (width, height)), grey)
    ink = cv2.multiply(depth, cv2.resize(gain, (width, height)), dtype=cv2.CV_8U)
    levels = _subsample(ink, LEVELS_SAMPLE)
    low, middle = np.percentile(levels, NOISE_PERCENTILES)
    white = min(middle + NOISE_DEVIATIONS * (middle - low) + WHITE_MARGIN, MAX_WHITE_POINT)
    solid = levels[levels > white + SOLID_INK]
    black = max(np.percentile(solid, BLACK_PERCENTILE), white + MIN_CONTRAST) if len(solid) else 255
    curve = 255 - 255 * np.clip((np.arange(256) - white) / (black - white), 0, 1)
    return cv2.LUT(ink, curve.round().astype(np.uint8))


def _subsample(grey: Grey, side: int) -> Grey:
    height, width = grey.shape
    return grey[:: max(1, height // side), :: max(1, width // side)]


def _is_clean(sample: Grey) -> bool:
    if (sample >= WHITE).mean() <= MIN_WHITE_SHARE or (sample < BLACK).mean() <= MIN_BLACK_SHARE:
        return False
    paper = cv2.dilate(np.ascontiguousarray(sample), np.ones((SHADE_WINDOW, SHADE_WINDOW), np.uint8))
    return bool((paper < SHADE).mean() <= MAX_SHADE_SHARE)
