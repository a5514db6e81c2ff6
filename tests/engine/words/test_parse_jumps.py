"""Which lines of text are jumps."""

import pytest

from engine.words.alphabet import CODA, SEGNO
from engine.words.parse_jumps import parse_direction

DIRECTIONS = {
    "dc": "D.C.|D. C.|D.C|d.c.|Men. D.C.|Men.I.D.C.|M. D. C.|Menuetto da capo|Da Capo|Dacapo|Da eapo|D Capo|"
    "Minuetto D. C. ma senza replica|Allegretto D.C.|Scherz0 D. C.|Vom Anfang|Reprendre au début",
    "dc_al_fine": "D.C. al Fine|D.C.al Fine|DC al Fine|Da capo sin' al Fine|Von vorn bis zum Schluss|"
    "D.C. jusqu'au mot Fin",
    "dc_al_coda": f"D.C. al Coda|D.C. al {CODA}|Men. da capo e poi la Coda|D.C. sin' al segno e poi la Coda",
    "ds": f"D.S.|Dal Segno|Dal {SEGNO}|D.S. {SEGNO}|Da capo dal segno|Au signe|Vom Zeichen",
    "ds_al_fine": "D.S. al Fine|Dal segno al fine|Dal Seqno a1 Fine",
    "ds_al_coda": f"D.S. al Coda|D. S. al {CODA} Coda",
    "fine": "Fine|FINE.|Fin|Fin.|(Fine)|Ende",
    "to_coda": f"To Coda|To Coda {CODA}|al Coda|al {CODA}|à la Coda",
    "coda": f"Coda|CODA.|{CODA} Coda",
    None: "D C|D|C. D.|Washington, D.C.|D. S. 1234|D. Scarlatti|D. C. Heath|Finale|fino|fin-|"
    "cresc. sin al fine|dim.|decresc.|m.d.|senza D.C.|Ped.|sec.|dolce|Capo 3|G D Csus4|so fine",
}


@pytest.mark.parametrize("meaning", DIRECTIONS)
def test_directions(meaning: str | None) -> None:
    lines = DIRECTIONS[meaning].split("|")
    assert {line: parse_direction(line) for line in lines} == dict.fromkeys(lines, meaning)
