"""Shrinks a page's image."""

import cv2

from engine.arrays import Grey

MIN_REDUCTION = 1.01  # a smaller factor is not worth a resize
MIN_SIDE = 3  # pixels, at which shrinking stops


def reduce(image: Grey, reduction: float) -> Grey:
    """Shrink by halves and then by what is left, which is several times faster than averaging at once."""
    while reduction > MIN_REDUCTION and min(image.shape[:2]) > MIN_SIDE:
        step = min(2.0, reduction)
        image = cv2.resize(image, None, fx=1 / step, fy=1 / step)
        reduction /= step
    return image
