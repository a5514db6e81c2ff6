"""Clefs, keys and metres from the music font, for the few that a score needs and prints nowhere.

Lengths are staff spaces, with y down from the staff's top line.
"""

from pathlib import Path

from engine.layout import Metre
from stand.reflow.material.signs_in_force import Clef

FONT = Path(__file__).parents[1] / "font" / "signs.otf"

SHARP, FLAT, NATURAL = "\ue262", "\ue260", "\ue261"
CLEFS = {  # by letter and octave
    ("G", 0): "\ue050", ("G", -1): "\ue052", ("G", 1): "\ue053",
    ("C", 0): "\ue05c", ("C", -1): "\ue05d",
    ("F", 0): "\ue062", ("F", -1): "\ue064", ("F", 1): "\ue065",
    ("percussion", 0): "\ue069", ("TAB", 0): "\ue06e",
}  # fmt: skip
DIGITS = "".join(chr(0xE080 + digit) for digit in range(10))

CLEF_WIDTH = 3.9  # staff spaces, with its padding
CLEF_INDENT = 0.7  # staff spaces
SHARP_WIDTH = 1.05  # staff spaces
FLAT_WIDTH = 0.95  # staff spaces; a natural's too
KEY_PADDING = 0.7  # staff spaces, on both sides together
KEY_INDENT = 0.4  # staff spaces
DIGIT_WIDTH = 1.8  # staff spaces
METRE_PADDING = 1  # staff spaces, on both sides together

PlacedGlyph = tuple[str, float, float]  # a character, with its x and y
FontSign = tuple[float, list[PlacedGlyph]]  # the width, and the characters

_LETTERS = "CDEFGAB"


def clef(sign: Clef, lines: int) -> FontSign:
    name, octave = sign
    pitched = name[1:].isdigit()
    letter = name[0] if pitched else name
    character = CLEFS.get((letter, octave)) or CLEFS.get((letter, 0))
    y = lines - int(name[1:]) if pitched else (lines - 1) / 2
    return CLEF_WIDTH, [(character, CLEF_INDENT, y)] if character else []


def key(sharps: int, under: Clef | None, cancels: int = 0) -> FontSign:
    """Return a key signature; for no sharps or flats, the naturals that cancel the key before."""
    shown = sharps or cancels
    if not shown or under is None or not under[0][1:].isdigit():
        return 0.0, []
    character = NATURAL if not sharps else SHARP if sharps > 0 else FLAT
    width = SHARP_WIDTH if character == SHARP else FLAT_WIDTH
    steps = _steps(shown, under[0])
    return KEY_PADDING + width * len(steps), [
        (character, KEY_INDENT + width * k, 4 - step / 2) for k, step in enumerate(steps)
    ]


def _steps(sharps: int, clef_name: str) -> list[int]:
    """Return the place of each accidental, in lines and spaces above the bottom line."""
    bottom = _LETTERS.index(clef_name[0]) - 2 * (int(clef_name[1:]) - 1)
    order = "FCGDAEB" if sharps > 0 else "BEADGCF"
    # The lowest place that each clef's signature uses; the rest lie within the octave above it.
    floors = {"G2": (3, 1), "F4": (1, -1), "C3": (2, 0), "C4": (2, 2), "G1": (1, -1)}
    floor = floors.get(clef_name, (1, 1))[sharps < 0]
    return [floor + (_LETTERS.index(letter) - bottom - floor) % 7 for letter in order[: abs(sharps)]]


def metre(sign: Metre, lines: int) -> FontSign:
    rows = [str(number) for number in sign]
    width = DIGIT_WIDTH * max(map(len, rows))
    middle = (lines - 1) / 2
    return width + METRE_PADDING, [
        (DIGITS[int(digit)], METRE_PADDING / 2 + (width - DIGIT_WIDTH * len(row)) / 2 + DIGIT_WIDTH * k, y)
        for row, y in zip(rows, (middle - 1, middle + 1), strict=True)
        for k, digit in enumerate(row)
    ]
