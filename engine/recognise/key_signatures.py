"""Read a key signature, by matching detected accidentals to the fixed order of sharps and flats."""

import math

import numpy as np

from engine.layout import Sign, SignRole
from engine.recognise.detection import CERTAIN, Detection, logit, make_sign
from engine.recognise.network_spec import UNPITCHED_CLEFS

SHARPS = (3, 0, 4, 1, 5, 2, 6)  # F C G D A E B, as letters above C
CLEF_LETTERS = {"G": 4, "F": 3, "C": 0}
KEYS = range(-7, 8)  # sharps, or flats if negative

# Log odds that the staves need, on average, for a change of key
CHANGE_ODDS = 1.5  # at a double bar line, or the system's end
SINGLE_BAR_CHANGE_ODDS = 3.0
LATE_CHANGE_ODDS = 5.0  # inside a measure
MAX_STAFF_SUPPORT = 1.9  # times the odds needed, so that one staff cannot decide alone

MAX_KEY_STEP = 6  # an accidental further out belongs to a chord symbol or an ornament
MIN_KEY_CHANCE = 0.1  # of at least one accidental
MIN_NATURAL_CHANCE = 0.4
MAX_NOTE_GAP = 0.7  # staff spaces from a note's own accidental to its head

# Log odds of one accidental in a key
MISSING_COST = 2.5
NOTE_ACCIDENTAL_WEIGHT = 0.1  # of its chance of being a note's accidental
PITCH_ODDS = (0.8, -0.7, -2.5, -2.5)  # by the steps that it stands off its place
FREE_SPACING, SPACING_COST = 2.2, 2  # staff spaces from the one before, and the cost of each one more

# Log odds by which a staff must prefer a key of its own. Transposing instruments have one; a hand seldom.
KEYBOARD_STAVES, LARGE_SCORE_STAVES = 2, 5
KEYBOARD_OWN_KEY_ODDS, OWN_KEY_ODDS, LARGE_SCORE_OWN_KEY_ODDS = 12, 4, 2

KeyMatch = tuple[float, list[Detection]]  # log odds, and the accidentals used


def read_keys(
    near: list[Detection], notes: list[Detection], clefs: list[str | None], role: SignRole, min_odds: float
) -> list[Sign]:
    """Read one key across the staves. Outside a header, they need `min_odds` for it."""
    accidentals = [d for d in near if d.family == "accidental" and abs(d.step) <= MAX_KEY_STEP]
    if min_odds > CHANGE_ODDS or len(accidentals) == 1:
        accidentals = [d for d in accidentals if not _has_note(d, notes)]
    if not any(d.chance("keySharp", "keyFlat", "keyNatural") > MIN_KEY_CHANCE for d in accidentals):
        return []
    pitched = [k for k, clef in enumerate(clefs) if clef not in UNPITCHED_CLEFS]
    matches = {k: _match_keys([d for d in accidentals if d.staff == k], clefs[k]) for k in pitched}
    totals = {key: sum(own[key][0] for own in matches.values()) for key in KEYS}
    shared, second = sorted(totals, key=lambda key: -totals[key])[:2]
    naturals = [d for d in accidentals if d.chance("keyNatural") > MIN_NATURAL_CHANCE]
    if role != "header":
        cancels = [sum(logit(d.chance("keyNatural")) for d in naturals if d.staff == k) for k in pitched]
        support = [
            max(odds for odds, _ in matches[k].values()) + c for k, c in zip(pitched, cancels, strict=True)
        ]
        if not support or np.mean(np.minimum(support, MAX_STAFF_SUPPORT * min_odds)) < min_odds:
            return []
    own_key_odds = OWN_KEY_ODDS if len(pitched) < LARGE_SCORE_STAVES else LARGE_SCORE_OWN_KEY_ODDS
    own_key_odds = KEYBOARD_OWN_KEY_ODDS if len(pitched) <= KEYBOARD_STAVES else own_key_odds
    signs = []
    for staff, own in matches.items():
        best = max(own, key=lambda key: own[key][0])
        # A hand whose key is too faint to see has the other's.
        seen = best or len(pitched) > KEYBOARD_STAVES
        transposes = seen and own[best][0] - own[shared][0] > own_key_odds
        key = best if transposes else shared
        used = own[key][1] + [d for d in naturals if d.staff == staff]
        if not used and key == shared:  # too faint here: it stands where the other staves have it
            used = next((other[key][1] for other in matches.values() if other[key][1]), naturals)
        if used:
            lead = own[best][0] - own[shared][0] if transposes else totals[shared] - totals[second]
            confidence = 1 / (1 + math.exp(-lead))
            signs.append(make_sign("key", role, staff, used, confidence))
            signs[-1].key = key
    return signs


def key_odds(accidentals: list[Detection], clef: str) -> float:
    """Return how well the best key fits one staff's accidentals under a clef."""
    return max(odds for odds, _ in _match_keys(accidentals, clef).values())


def _match_keys(accidentals: list[Detection], clef: str | None) -> dict[int, KeyMatch]:
    """Return each key's best match to one staff's accidentals."""
    best: dict[int, KeyMatch] = {0: (0.0, [])}
    middle = _middle_line_letter(clef)
    for direction, name in ((1, "Sharp"), (-1, "Flat")):
        # Matches so far, by the index of the last accidental that they use.
        matches: dict[int, KeyMatch] = {-1: (0.0, [])}
        own_odds = [
            logit(d.chance(f"key{name}") + NOTE_ACCIDENTAL_WEIGHT * d.chance(f"accidental{name}"))
            for d in accidentals
        ]
        for count, letter in enumerate(SHARPS[::direction], 1):
            grown = {last: (odds - MISSING_COST, used) for last, (odds, used) in matches.items()}
            for index, d in enumerate(accidentals):
                steps_off = 0 if middle is None else abs((middle + d.step - letter + 3) % 7 - 3)
                gain = own_odds[index] + PITCH_ODDS[steps_off]
                for last, (odds, used) in matches.items():
                    apart = max(0.0, d.x - used[-1].x - FREE_SPACING) if used else 0.0
                    total = odds + gain - SPACING_COST * apart
                    if last < index and total > grown.get(index, (-CERTAIN,))[0]:
                        grown[index] = total, [*used, d]
            matches = grown
            best[direction * count] = max(matches.values(), key=lambda match: match[0])
    return best


def _middle_line_letter(clef: str | None) -> int | None:
    if not clef or not clef[1].isdigit():
        return None
    return CLEF_LETTERS[clef[0]] + 2 * (3 - int(clef[1]))


def _has_note(accidental: Detection, notes: list[Detection]) -> bool:
    level = (note for note in notes if (note.staff, note.step) == (accidental.staff, accidental.step))
    return any(note.x > accidental.x and note.left - accidental.right < MAX_NOTE_GAP for note in level)
