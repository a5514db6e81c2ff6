from pathlib import Path

from benchmarks.accuracy import raised_floors, shortfalls
from benchmarks.judged_command import reusing_score


def test_a_figure_that_drops_or_vanishes_is_a_shortfall() -> None:
    floors = {"systems": 0.99, "measures": 0.98, "pages": 0.9}
    assert shortfalls(floors, {"systems": 0.99, "measures": 0.979}) == [
        "measures 0.979 < 0.98",
        "pages 0.000 < 0.9",
    ]


def test_floors_only_rise() -> None:
    reached = {"systems": 0.95, "measures": 0.992, "pages": 0.8}
    assert raised_floors({"systems": 0.99, "measures": 0.9}, reached) == {
        "systems": 0.99,
        "measures": 0.99,
        "pages": 0.798,
    }


def test_transcribe_gets_the_prepared_score_once_there_is_one(tmp_path: Path) -> None:
    call = ["transcribe", "1.png", "2.png", "--out", str(tmp_path / "notes.musicxml")]
    assert reusing_score(call) == call
    (tmp_path / "score").mkdir()
    (tmp_path / "score" / "layout.json").touch()
    assert reusing_score(call) == ["transcribe", str(tmp_path / "score"), *call[-2:]]
