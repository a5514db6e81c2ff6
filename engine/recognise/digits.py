"""Score a number against detected digits, for time signatures and the counts of multi-bar rests."""

import math
from itertools import combinations

from engine.recognise.detection import Detection

MAX_DIGITS = 4  # detections weighed for one number
FALSE_DIGIT_FLOOR = 0.01  # added to the chance that a detected digit is not there
MISREAD_FLOOR = 0.004  # added to the chance that it is any given digit
UNSEEN_DIGIT_COST = 3.5  # log chance, for each digit of a number that was missed altogether


def is_digit(detection: Detection) -> bool:
    return detection.kind[:-1] == "timeSig"


def number_log_chance(digits: list[Detection], number: int) -> float:
    """Return the log chance that the digits, from left to right, spell the number. Some may be false."""
    text = str(number)
    absent = [math.log(1 + FALSE_DIGIT_FLOOR - min(1.0, digit.score)) for digit in digits]
    best = sum(absent) - UNSEEN_DIGIT_COST * len(text)
    for picked in combinations(range(len(digits)), len(text)):
        spelt = sum(
            math.log(digits[i].chance(f"timeSig{d}") + MISREAD_FLOOR) - absent[i]
            for i, d in zip(picked, text, strict=True)
        )
        best = max(best, sum(absent) + spelt)
    return best
