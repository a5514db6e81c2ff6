"""The doubts shown to the player when repeat signs, endings or jumps contradict each other."""

from enum import StrEnum


class OrderDoubt(StrEnum):
    OPEN_REPEAT = "This repeat is never closed"
    LONE_ENDING = "This ending has no repeat"
    NO_FIRST_ENDING = "A second ending follows, so this is taken as the first"
    NO_REPEAT_SIGN = "This ending has no repeat sign; one is assumed"
    ENDING_NUMBERS = "The endings' numbers do not fit, so they are taken in order"
    NO_SEGNO = "D.S. has no segno to go back to"
    NO_FINE = "The jump has no Fine to end at"
    NO_CODA = "The jump has no way to a coda"
    GUESSED_FINE = "No Fine was found, so the jump is taken to end here"
    LONE_SIGN = "No D.C. or D.S. uses this sign"
