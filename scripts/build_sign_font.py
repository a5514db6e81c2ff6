"""Rebuild stand/reflow/font/signs.otf from the Bravura outlines in Verovio. Needs fonttools too."""

import re
from pathlib import Path

import verovio
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from fontTools.svgLib.path import parse_path

from stand.reflow.material import glyphs

UNITS_PER_EM = 1000  # font units in four staff spaces
ADVANCE = 1000  # font units; any would do, as each sign is placed by itself
ASCENT, DESCENT = 1500, -1000  # font units
NOTICE = "Copyright 2018 Steinberg Media Technologies GmbH. SIL Open Font License 1.1."


def main() -> None:
    outlines = Path(verovio.__file__).parent / "data" / "Bravura"
    characters = [*glyphs.CLEFS.values(), glyphs.SHARP, glyphs.FLAT, glyphs.NATURAL, *glyphs.DIGITS]
    names = {ord(character): f"uni{ord(character):04X}" for character in characters}
    strings = {".notdef": T2CharStringPen(ADVANCE, None).getCharString()}
    for code, name in names.items():
        pen = T2CharStringPen(ADVANCE, None)
        parse_path(re.findall(r' d="([^"]*)"', (outlines / f"{code:04X}.xml").read_text())[0], pen)
        strings[name] = pen.getCharString()
    font = FontBuilder(UNITS_PER_EM, isTTF=False)
    font.setupGlyphOrder(list(strings))
    font.setupCharacterMap(names)
    font.setupCFF("StandSigns", {}, strings, {})
    font.setupHorizontalMetrics(dict.fromkeys(strings, (ADVANCE, 0)))
    font.setupHorizontalHeader(ascent=ASCENT, descent=DESCENT)
    font.setupNameTable({"familyName": "Stand Signs", "styleName": "Regular", "copyright": NOTICE})
    font.setupOS2()
    font.setupPost()
    font.save(glyphs.FONT)


if __name__ == "__main__":
    main()
