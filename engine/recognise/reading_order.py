"""Put a page's systems in the order in which they are read."""

from itertools import pairwise
from typing import NamedTuple

from engine.recognise.detected_staff import DetectedStaff
from engine.recognise.staff_grouping import StaffGroup

HALF_STAFF = 2  # staff spaces
MIN_ROW_OVERLAP = 2  # staff spaces of height that two systems share if they stand side by side


class _GroupBox(NamedTuple):
    group: StaffGroup
    left: float
    right: float
    top: float
    bottom: float


def in_reading_order(groups: list[StaffGroup]) -> list[StaffGroup]:
    """Order by facing page, then by row, then from left to right."""
    if len(groups) < 2:
        return groups
    longest = max(groups, key=lambda group: group.staves[0].length).staves[0]
    boxes = [_box(group, longest) for group in groups]
    across = sorted(boxes, key=lambda box: box.left)
    for split in range(1, len(across)):
        gutter = across[split].left - max(box.right for box in across[:split])
        if gutter > 0:
            ordered = [box.group for box in across]
            return in_reading_order(ordered[:split]) + in_reading_order(ordered[split:])
    down = sorted(boxes, key=lambda box: box.top)
    rows = [[down[0]]]
    for before, box in pairwise(down):
        if box.top < before.bottom - MIN_ROW_OVERLAP:
            rows[-1].append(box)
        else:
            rows.append([box])
    return [box.group for row in rows for box in sorted(row, key=lambda box: box.left)]


def _box(group: StaffGroup, reference: DetectedStaff) -> _GroupBox:
    """Measure a group along another staff, so that the page's tilt does not matter."""
    first, last = group.staves[0], group.staves[-1]
    (left, y0), (right, y1) = first.seen_from(reference, [0, first.length])
    lowest = last.seen_from(reference, [last.length / 2])[0, 1]
    return _GroupBox(group, left, right, (y0 + y1) / 2 - HALF_STAFF, lowest + HALF_STAFF)
