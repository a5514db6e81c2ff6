"""The characters that the line reader knows. Changing them means training it again."""

import string

WHOLE, HALF, QUARTER, EIGHTH, SIXTEENTH = "\U0001d15d", "\U0001d15e", "♩", "♪", "\U0001d161"
NOTE_VALUES = {WHOLE: 4.0, HALF: 2.0, QUARTER: 1.0, EIGHTH: 0.5, SIXTEENTH: 0.25}  # in quarter notes
SEGNO, CODA = "\U0001d10b", "\U0001d10c"
ALPHABET = (
    " "
    + string.ascii_letters
    + string.digits
    + ".,-'\"()=:!&éèàäöüÉÄÖÜß"
    + "".join(NOTE_VALUES)
    + SEGNO
    + CODA
)


def count_letters(text: str) -> int:
    return sum(map(str.isalpha, text))
