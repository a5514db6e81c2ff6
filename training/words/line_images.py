"""Sets a line of text and spoils it as presses and scanners do."""

from random import Random

import cv2
import numpy as np

from engine.arrays import Array, Grey
from engine.words.alphabet import CODA, EIGHTH, HALF, QUARTER, SEGNO, SIXTEENTH, WHOLE
from engine.words.line_reader import normalise
from training.words.fonts import BASELINE, ROWS, SIZE, glyph, music_fonts, smaller, text_fonts
from training.words.line_texts import phrase

SMUFL = {WHOLE: "\ueca2", HALF: "\ueca3", QUARTER: "\ueca5", EIGHTH: "\ueca7", SIXTEENTH: "\ueca9"}
SMUFL |= {SEGNO: "\ue047", CODA: "\ue048"}
# Accidentals, noteheads, rests, ornaments, accents, fermatas, flags, clefs and pedal signs: none is text.
MUSIC = (
    "\ue260\ue261\ue262\ue263\ue0a2\ue0a3\ue0a4\ue0a4\ue4e3\ue4e5\ue4e6\ue4e7\ue567\ue56c\ue56d\ue4a0\ue4a2"
    "\ue4a8\ue4ac\ue4c0\ue4c1\ue240\ue241\ue050\ue062\ue655\ue610\ue612\ue650\ue650"
)
GRAIN = cv2.GaussianBlur(np.random.default_rng(0).standard_normal((400, 4000), np.float32), (0, 0), 1.1)
GRAIN = GRAIN / GRAIN.std()


def sample(random: Random, letters: int) -> tuple[Array, str]:
    """Return a line as the network sees it, and its text."""
    while True:
        if random.random() < 0.05:
            text, ink = "", _set_music(random, 1 + letters // 3)
        else:
            text = phrase(random, letters)
            ink = _set_text(random, text)
        line = _spoil(random, ink)
        if line is not None:
            return normalise(line), text


def _set_text(random: Random, text: str) -> Grey:
    font = random.choices(*text_fonts())[0]
    music = random.choice(music_fonts())
    tracking = random.uniform(3, 14) if random.random() < 0.12 else random.uniform(-3, 3.5)
    wobble = random.choice([0, 0, 0.6, 1.2])  # punched letters do not sit level
    figures = smaller(font, random.choice([0.66, 0.8])) if "=" in text and random.random() < 0.5 else font
    small_capitals = random.random() < 0.1
    ink = np.zeros((ROWS, 90 * len(text) + 60), np.uint8)
    x = 24.0
    for before, character, after in zip(" " + text, text, text[1:] + " ", strict=False):
        if character == " ":
            tight = before in ".=" or after == "="
            x += random.uniform(0 if tight else 0.18, 0.6) * SIZE + 1.5 * max(tracking, 0)
            continue
        drop = round(random.gauss(0, wobble))
        if character in SMUFL:
            picture, bearing, advance = glyph(music, SMUFL[character])
            drop += random.randint(-8, 5)
            advance += random.uniform(1, 6)
        else:
            picture, bearing, advance = glyph(figures if character.isdigit() else font, character)
            if small_capitals and character.islower() and character != "ß":
                picture, bearing, advance = glyph(smaller(font, 0.72), character.upper())
            if before in SMUFL and character == ".":
                drop -= random.randint(0, 9)
            elif before == "N" and character == "o" and after == "." and random.random() < 0.6:
                picture, bearing, _ = glyph(smaller(font, 0.8), "o")  # a raised o over its stop
                drop, advance = random.randint(-15, -9), random.uniform(2, 8)
            elif character == "=" and random.random() < 0.6:
                picture = cv2.resize(picture, None, fx=random.uniform(0.45, 0.9), fy=1)
                advance, drop = picture.shape[1] + 3, random.randint(-2, 5)
        _paste(ink, picture, round(x + bearing), drop)
        x += advance + tracking + random.gauss(0, wobble)
    if random.random() < 0.07:  # a note or an accent that the line finder took along
        picture = glyph(music, random.choice(MUSIC))[0]
        _paste(ink, picture, round(x + 8) if random.random() < 0.6 else 0, random.randint(-25, 8))
        x += picture.shape[1] + 8
    return _recut(random, ink[:, : round(x) + 24], text.isupper() or text.istitle())


def _recut(random: Random, ink: Grey, display: bool) -> Grey:
    """Vary the face: fat stems, clogged terminals, and for titles hairline or hollow letters."""
    kind = random.random()
    if kind < 0.12:
        return cv2.dilate(ink, np.ones((1, random.randint(2, 5)), np.uint8))
    if kind < 0.24:
        round_off = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (random.randint(2, 4),) * 2)
        return cv2.morphologyEx(ink, cv2.MORPH_CLOSE, round_off)
    if display and kind < 0.32:
        hairlines = cv2.subtract(ink, cv2.morphologyEx(ink, cv2.MORPH_OPEN, np.ones((1, 4), np.uint8)))
        return np.maximum(hairlines, cv2.subtract(ink, np.roll(ink, 2, axis=1)))
    if display and kind < 0.39:
        body = cv2.dilate(ink, np.ones((2, 3), np.uint8))
        edge = cv2.dilate(body, np.ones((4, 4), np.uint8))
        shadow = np.roll(edge, (random.randint(0, 2), random.randint(0, 3)), axis=(0, 1))
        return cv2.subtract(np.maximum(edge, shadow), body)
    return ink


def _set_music(random: Random, count: int) -> Grey:
    font = random.choice(music_fonts()[2::4] + music_fonts()[3::4])
    ink = np.zeros((ROWS, 110 * count + 40), np.uint8)
    x = 20
    for character in random.choices(MUSIC, k=count):
        picture = glyph(font, character)[0]
        _paste(ink, picture, x, random.randint(-22, 0))
        x += picture.shape[1] + random.randint(2, 30)
    return ink[:, : x + 20]


def _paste(ink: Grey, picture: Grey, x: int, drop: int) -> None:
    target = ink[max(drop, 0) : ROWS + min(drop, 0), max(x, 0) : max(x, 0) + picture.shape[1]]
    np.maximum(target, picture[max(-drop, 0) : ROWS - max(drop, 0), : target.shape[1]], out=target)


def _spoil(random: Random, ink: Grey) -> Grey | None:
    _scratch(random, ink)
    wide = np.exp(random.uniform(-0.4, 0.42))
    slant = random.gauss(0, 0.05) - (0.2 if random.random() < 0.1 else 0)
    warp = np.array([[wide, slant, -slant * BASELINE], [random.gauss(0, 0.006), 1, 0]])
    ink = cv2.warpAffine(ink, warp, (round(ink.shape[1] * wide), ROWS))
    left, top, width, height = cv2.boundingRect(ink)
    ink = ink[max(top - 5, 0) : top + height + 5, max(left - 5, 0) : left + width + 5]
    if min(ink.shape) < 12 or ink.shape[1] > 3000:
        return None
    # A low cut through blurred ink spreads it; a high one breaks the hairlines.
    soft = cv2.GaussianBlur(ink.astype(np.float32), (0, 0), random.uniform(0.6, 1.7))
    y, x = random.randrange(200), random.randrange(1000)
    soft += GRAIN[y : y + soft.shape[0], x : x + soft.shape[1]] * random.uniform(0, 0.3) * (soft + 25)
    cut = random.uniform(0.16, 0.58) * min(soft.max(), 255)
    ink = np.clip((soft - cut) * random.uniform(1.5, 6) + 128, 0, 255).astype(np.uint8)
    if random.random() < 0.55:
        scale = random.uniform(0.28, 0.8)
        ink = cv2.resize(ink, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        if scale > 0.45 and random.random() < 0.4:
            ink = (ink > random.randint(80, 150)).astype(np.uint8) * 255
    left, top, width, height = cv2.boundingRect((ink > 100).astype(np.uint8))
    if height < 6:
        return None
    above, below = (random.choice([0, 0, 0, 1, 2]) for _ in range(2))
    return 255 - ink[max(top - above, 0) : top + height + below, left : left + width]


def _scratch(random: Random, ink: Grey) -> None:
    """Add the slurs, stems and specks that touch text on a page of music."""
    width = ink.shape[1]
    x = random.randrange(width)
    kind = random.random()
    if kind < 0.08:
        y = BASELINE + random.choice([-38, -32, 2, 6, 10])
        cv2.line(
            ink,
            (x, y),
            (x + random.randint(-150, 150), y + random.randint(-10, 10)),
            255,
            random.randint(1, 3),
        )
    elif kind < 0.11:
        cv2.line(ink, (x, BASELINE - random.randint(0, 45)), (x, BASELINE + random.randint(5, 18)), 255, 2)
    elif kind < 0.2:
        cv2.circle(ink, (x, BASELINE + random.choice([-44, -38, -20, 10, 14])), random.randint(1, 2), 255, -1)
