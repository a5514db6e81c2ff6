"""Metronome marks, and a fair pace for a tempo word."""

import re

from engine.layout import Metre, Tempo
from engine.words.alphabet import HALF, NOTE_VALUES, QUARTER
from engine.words.lexicon import MOODS, PACES, fold, tokens

SLOWEST, FASTEST = 24, 320
MODERATE = 96
_NOTES = "".join(NOTE_VALUES)
# The note may be lost, or read as the letter it resembles; the equals sign may have shrunk to a dash.
MARK = re.compile(
    rf"(?:(?P<note>[{_NOTES}])\s*(?P<dot>\.?)\s*[=≈~:-]?|(?:(?<![A-Za-z])(?P<like>[dJ])\s*(?P<stop>\.?)\s*)?[=≈]|M\.\s?M\.?)"
    r"\s*(?:(?i:ca|c|circa|env|etwa)\.?\s*)?(?P<low>\d ?\d(?: ?\d)?)(?:\s*[-–]\s*(?P<high>\d{2,3}))?(?!\d)"
)
_REVERSED = re.compile(rf"(\d{{2,3}})\s*=\s*([{_NOTES}]\.?)")  # "132 = ♩", as French editions have it
_FIRST_TEMPO = re.compile(r"\W*(tempo ?(i|1|l|primo|imo|io|1o)\b|(1|i)\W*er\W* mouv|erstes (tempo|zeitmass))")


def usual_order(text: str) -> str:
    return _REVERSED.sub(r"\2 = \1", text)


def metronome_mark(text: str, metre: Metre | None) -> Tempo | None:
    """Return the first metronome mark in a line. One without a note counts the metre's beat."""
    for mark in MARK.finditer(text):
        low = int(mark["low"].replace(" ", ""))
        high = max(low, int(mark["high"] or low))
        if low < SLOWEST or high > FASTEST:
            continue
        note = mark["note"] or {"d": HALF, "J": QUARTER}.get(mark["like"])
        dotted = mark["dot"] or mark["stop"]
        beat = NOTE_VALUES[note] * (1.5 if dotted else 1) if note else _beat(metre)
        return Tempo((low + high) / 2, beat)
    return None


def pace(text: str) -> float | None:
    """Return the beats a minute that a line's tempo word suggests in simple time."""
    words = tokens(text)
    found = [PACES[word] for word in words if word in PACES]
    if {"piu", "meno", "plus", "moins"} & set(words[:3]) and words[0] not in PACES:
        return None  # relative to a tempo that is itself a guess
    moods = [MOODS[word] for word in words if word in MOODS]
    if is_march(text) and found and found[0] < 76:
        return 76
    if not found:
        return moods[0] if moods else None
    speed = sum(found[:2]) / len(found[:2])
    if moods and moods[0] > speed >= MODERATE:
        speed = (moods[0] + speed) / 2  # a scherzo's allegro is quicker than most
    if {"non", "nicht", "not", "pas"} & set(words):
        return speed + (MODERATE - speed) * (0.4 if "troppo" in words or "tanto" in words else 0.8)
    if {"molto", "assai", "sehr", "tres", "very", "brio", "fuoco"} & set(words):
        return speed + (speed - MODERATE) * (0.35 if speed > MODERATE else 0.15)
    return speed


def is_march(text: str) -> bool:
    return bool({"march", "marche", "marcia", "marsch"} & set(tokens(text)))


def guessed_tempo(speed: float, metre: Metre | None, march: bool = False) -> Tempo:
    """Fit a pace to a metre: a longer beat goes more slowly, and slow music is counted in short notes."""
    count, unit = metre or (4, 4)
    beat = _beat(metre)
    if march:  # a step to each beat, however it is written
        return Tempo(round(speed), beat, guessed=True)
    if unit >= 8 and count % 3 == 0:
        if speed < 70 or (count == 3 and speed < 120):
            return Tempo(round(speed * 1.4), 4 / unit, guessed=True)
        speed *= 0.55 if count == 3 else 0.72
    elif beat >= 2:
        speed *= 0.72 if beat == 2 else 0.5
    elif (count, unit) == (2, 4) and speed < 90:
        return Tempo(round(speed * 1.3), 0.5, guessed=True)
    return Tempo(round(speed), beat, guessed=True)


def is_first_tempo(text: str) -> bool:
    return bool(_FIRST_TEMPO.match(fold(text)))


def _beat(metre: Metre | None) -> float:
    count, unit = metre or (4, 4)
    compound = count % 3 == 0 and (count > 3 or unit >= 8)
    return 4 / unit * (3 if compound else 1)
