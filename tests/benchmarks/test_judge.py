"""The judge's scoring, on small made-up layouts."""

import json
import shlex
import sys
from collections import Counter
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from PIL import Image

from benchmarks.flagged_faults import count_page
from benchmarks.judge.__main__ import main
from benchmarks.judge.alignment import align
from benchmarks.judge.bar_readers import JudgedBar, layout_bars, musicxml_bars
from benchmarks.judge.hit_counts import HitCounts
from benchmarks.judge.score_bars import score_notes, score_signs
from benchmarks.judge.score_ink import score_ink
from benchmarks.judge.score_layout import score_page
from benchmarks.judge.score_pieces import score_document, score_volume
from benchmarks.judge.score_symbols import score_staff_removal, score_symbols

TWO_SYSTEMS = {"page": 1, "staves_per_system": [1, 1], "measures_per_system": [2, 3]}


def system(top, bar_lines, doubts=()):
    measures = [
        {"box": [left, top, right, top + 10], "clefs": ["G2"], "keys": [0], "metre": [4, 4], "length": 4}
        for left, right in pairwise(bar_lines)
    ]
    return {"box": [0, top, 100, top + 10], "staves": [{}], "measures": measures, "doubts": list(doubts)}


def page(*systems):
    return {"width": 100, "height": 100, "systems": list(systems)}


def right_page(doubts=()):
    return page(system(10, [0, 50, 100]), system(50, [0, 30, 60, 100], doubts))


def page_missing_a_bar_line(doubts=()):
    return page(system(10, [0, 50, 100]), system(50, [0, 60, 100], doubts))


def figures(score, *arguments):
    counts = HitCounts()
    score(*arguments, counts)
    return pytest.approx(counts.figures())


def save(path, ink):
    path.parent.mkdir(exist_ok=True)
    Image.fromarray(np.where(ink, 0, 255).astype(np.uint8)).save(path)
    return path


def test_alignment_keeps_order_and_skips_what_has_no_partner():
    assert align("axbc", "abyc", lambda a, b: a == b) == [("a", "a"), ("b", "b"), ("c", "c")]
    assert len(align("ab", "ba", lambda a, b: a == b)) == 1


def test_a_missed_bar_line_costs_a_measure_and_the_page():
    perfect = {"systems": 1, "staves": 1, "measures": 1, "pages": 1}
    assert figures(score_page, right_page(), TWO_SYSTEMS) == perfect
    faulty = perfect | {"measures": 8 / 9, "pages": 0}
    assert figures(score_page, page_missing_a_bar_line(), TWO_SYSTEMS) == faulty
    assert figures(score_page, None, TWO_SYSTEMS) == dict.fromkeys(perfect, 0)


@pytest.mark.parametrize(("top", "bar_line", "share"), [(10, 52, 1), (10, 55, 0), (30, 50, 0)])
def test_labelled_boxes_must_be_met_within_the_tolerance(top, bar_line, share):
    truth = {
        "systems": [[0, 0.1, 1, 0.2]],
        "measures_per_system": [2],
        "measures": [[0.1, 0.1, 0.5, 0.2], [0.5, 0.1, 1, 0.2]],  # the first leaves out the clef
    }
    wanted = {"systems": int(top == 10), "measures": share, "pages": share}
    assert figures(score_page, page(system(top, [0, bar_line, 100])), truth) == wanted


def test_a_multi_bar_rest_counts_as_its_bars_and_a_wrong_key_as_one_fault():
    rest = system(10, [0, 50, 100])
    rest["measures"][0] |= {"bars": 3, "length": 12, "repeat_end": True}
    wanted = [JudgedBar(["G2"], [key], (4, 4), Fraction(4)) for key in (0, 0, 0, 1)]
    wanted[2].marks.add("repeat_end")
    right = dict.fromkeys(["bars", "clefs", "metre", "length", "repeats"], 1)
    assert figures(score_signs, layout_bars({"pages": [page(rest)]}), wanted) == right | {"keys": 3 / 4}


def test_notes_are_scored_by_pitch_then_duration_then_onset():
    wanted = [JudgedBar(notes=Counter([(60, 1, 0), (62, 1, 1), (64, 1, 2), (65, 1, 3)]))]
    found = [JudgedBar(notes=Counter([(60, 1, 0), (62, 2, 1), (64, 1, 3), (66, 1, 4)]))]
    assert figures(score_notes, found, wanted) == {"pitches": 3 / 4, "notes": 2 / 4, "onsets": 1 / 4}


def test_musicxml_gives_chords_and_voices_their_onsets_and_drops_grace_notes(tmp_path):
    def note(step, duration, first=""):
        pitch = f"<pitch><step>{step}</step><octave>4</octave></pitch>"
        return f"<note>{first}{pitch}<duration>{duration}</duration></note>"

    (path := tmp_path / "bar.musicxml").write_text(
        f"""<score-partwise><part><measure>
        <attributes><divisions>2</divisions><key><fifths>-1</fifths></key><clef><sign>F</sign></clef>
        <time><beats>2+1</beats><beat-type>4</beat-type></time></attributes>
        {note("B", 0, "<grace/>")}{note("C", 4)}{note("E", 4, "<chord/>")}{note("D", 2)}
        <backup><duration>6</duration></backup>{note("G", 1)}
        <barline><repeat direction="backward"/></barline></measure></part></score-partwise>"""
    )
    notes = Counter([(60, 2, 0), (64, 2, 0), (62, 1, 2), (67, Fraction(1, 2), 0)])
    assert musicxml_bars(path) == [JudgedBar(["F4"], [-1], (3, 4), Fraction(3), {"repeat_end"}, notes)]


@pytest.mark.parametrize(
    ("found", "wanted"),
    [
        (right_page(), {"whole": 1, "safe": 1, "quiet": 1}),
        (right_page(["unsure"]), {"whole": 1, "safe": 1, "quiet": 0}),
        (page_missing_a_bar_line(["unsure"]), {"whole": 0, "safe": 1}),
        (page_missing_a_bar_line(), {"whole": 0, "safe": 0}),
    ],
)
def test_a_faulty_piece_is_safe_only_with_a_doubt(found, wanted):
    assert figures(score_document, {"pages": [found]}, {"pages": [TWO_SYSTEMS]}) == wanted


def test_each_piece_of_a_volume_is_judged_by_itself():
    bar = {"key": 0, "metre": [4, 4], "length": 4, "notes": []}
    pieces = [
        {"name": "first", "bars": [bar] * 2, "play_order": [0, 1]},
        {"name": "second", "bars": [bar] * 3, "play_order": [0, 1, 0, 1, 2]},
    ]
    layout = {"pages": [right_page()], "play_order": [0, 1, 2, 3, 4]}
    layout["pages"][0]["systems"][1]["measures"][0]["movement"] = ""
    counts = HitCounts()
    faults = score_volume(layout, [], {"pieces": pieces}, counts)
    assert faults == ["second, from bar 2 of the volume: order, with no doubt"]
    assert counts.figures() == {"whole": 0.5, "safe": 0.5, "quiet": 1}


def test_a_flagged_fault_is_counted_as_caught():
    counts = count_page(page_missing_a_bar_line(["unsure"]), TWO_SYSTEMS)
    assert counts == Counter(systems=2, faulty=1, flagged=1, caught=1)


def test_a_symbol_needs_its_family_and_half_its_box():
    truth = {"symbols": {"noteheadFull": [[0, 0, 0.1, 0.1], [0.5, 0, 0.6, 0.1], [0.8, 0, 0.9, 0.1]]}}
    symbols = [("noteheadHalf", 2), ("noteheadBlack", 55), ("restQuarter", 80)]
    found = page() | {"symbols": [{"kind": kind, "box": [x, 0, x + 10, 10]} for kind, x in symbols]}
    assert figures(score_symbols, found, truth) == {"symbols": 1 / 3}


def test_removal_is_charged_for_the_part_of_a_stem_that_it_takes(tmp_path):
    line, stem = np.zeros((2, 10, 10), bool)
    line[5], stem[:, 5] = True, True
    pictures = {"page": line | stem, "result": stem & ~line, "symbols": stem}
    paths = [save(tmp_path / f"{name}.png", ink) for name, ink in pictures.items()]
    assert figures(score_staff_removal, *paths) == {"removal": 18 / 19}


@pytest.mark.parametrize(("word_top", "share"), [(10, 1), (170, 0)])
def test_a_word_must_be_on_the_same_side_as_in_the_spaced_twin(tmp_path, word_top, share):
    for name, top in (("crowded", word_top), ("spaced", 10)):
        ink = np.zeros((200, 300), bool)
        ink[80:121:10] = ink[top : top + 15, 20:60] = True
        save(tmp_path / name / "screen-001.png", ink)
    assert figures(score_ink, tmp_path / "crowded", tmp_path / "spaced", 1) == {"lines": share}


def test_kept_output_is_reused_and_a_failed_document_counts_as_missed(tmp_path, capsys):
    labels, kept = tmp_path / "set", tmp_path / "out" / "set" / "good" / "score"
    labels.mkdir()
    kept.mkdir(parents=True)
    (kept / "layout.json").write_text(json.dumps({"pages": [right_page()]}))
    for name in ("good", "bad"):
        (labels / f"{name}.truth.json").write_text(json.dumps({"file": "x.png", "pages": [TWO_SYSTEMS]}))
    failing = shlex.join([sys.executable, "-c", "raise SystemExit(3)"])
    call = ["layout", str(labels), "--command", failing, "--out", str(tmp_path / "out"), "--require"]
    assert main([*call, "pages=0.5"]) == 0
    assert main([*call, "pages=0.6"]) == 1
    printed = capsys.readouterr().out
    assert "bad.truth.json: exit 3" in printed
    assert "set: systems 0.667 staves 0.667 measures 0.667 pages 0.500" in printed
