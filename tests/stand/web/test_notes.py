"""Sound, downloads and note corrections through the server."""

import pytest

from stand.corrections import Corrections, edits
from stand.corrections.locate import spot_of
from stand.library import CORRECTIONS, Library
from stand.notes import NOTES
from stand.notes.edits import apply_edit
from stand.sample import SAMPLE
from tests.support.library import paired_client
from tests.support.notation import heard, minuet, notate

TUNE = "C5/4 D5/4 E5/4 F5/4 | G5/4 A5/4 C5/16 | C5/4 D5/4 E5/4 F5/4"


class NotesClient:
    def __init__(self, folder, piece):
        self.library = Library(folder / "library")
        self.id = self.library.adopt([SAMPLE], piece.save(folder / "prepared")).id
        self.client = paired_client(self.library)
        self.url = f"/api/scores/{self.id}"

    def bar(self, measure):
        return self.client.get(f"{self.url}/bars/{measure}").json

    def post(self, measure, *changes):
        return self.client.post(f"{self.url}/bars/{measure}", json={"changes": changes})

    def change(self, measure, index, **fields):
        mark = self.bar(measure)["marks"][index]
        new = mark["printed"] | fields if fields else None
        return self.post(
            measure, {"staff": mark["staff"], "x": mark["x"], "old": mark["printed"], "new": new}
        )

    def sound(self, measure):
        tones = self.client.get(f"{self.url}/sound").json["measures"][measure]
        return [(tone["onset"], tone["midi"], tone["duration"]) for tone in tones]


@pytest.fixture
def stand(tmp_path):
    opened = NotesClient(tmp_path, notate(TUNE))
    yield opened
    opened.library.close()


def test_sound_names_the_staves_and_joins_ties(tmp_path):
    opened = NotesClient(tmp_path, minuet())
    sound = opened.client.get(f"{opened.url}/sound").json
    assert sound["staves"] == ["Right hand", "Left hand"]
    assert {"onset": 2, "duration": 2, "midi": 76, "staff": 0} in sound["measures"][1]
    assert {"onset": 0, "duration": 1, "midi": 76, "staff": 0, "tied": True} in sound["measures"][2]
    opened.library.close()


@pytest.mark.parametrize(
    ("kind", "start"), [("musicxml", b"<?xml"), ("mxl", b"PK"), ("mid", b"MThd"), ("gmn", b"{")]
)
def test_each_format_downloads_under_the_title(stand, kind, start):
    stand.library.edit(stand.id, title='Этюд "1"/2\r\n')
    answer = stand.client.get(f"{stand.url}/notes.{kind}")
    assert answer.data.startswith(start)
    assert answer.headers["Content-Disposition"].endswith(f"%201%202.{kind}")


def test_pitch_and_accidental_can_be_changed_and_reach_the_exports(stand):
    stand.change(0, 0, step=3)
    stand.change(0, 0, accidental=-1)
    assert [midi for _, midi, _ in stand.sound(0)] == [75, 74, 75, 77]  # the flat holds for the later E
    assert b"[ \\staff<1>" in (guido := stand.client.get(f"{stand.url}/notes.gmn").data)
    assert b"e&2*1/4 d2*1/4 e&2*1/4" in guido


def test_mending_a_length_clears_the_flag(stand):
    assert [bool(bar["flag"]) for bar in stand.client.get(f"{stand.url}/bars").json["bars"]] == [0, 1, 0]
    assert stand.change(1, 2, value=2, dots=0).json["flag"] is None
    assert stand.sound(1) == [(0, 79, 1), (1, 81, 1), (2, 72, 2)]


def test_delete_add_and_undo(stand):
    x = stand.bar(0)["marks"][1]["x"]
    stand.change(0, 1)
    assert 74 not in [midi for _, midi, _ in stand.sound(0)]
    stand.post(0, {"staff": 0, "x": x, "new": {"step": -2, "value": 1}})
    assert stand.sound(0)[1] == (1, 67, 1)
    for _ in range(2):
        assert stand.client.post(f"{stand.url}/bars/undo").json == {"measure": 0}
    assert stand.sound(0)[1] == (1, 74, 1)
    assert stand.client.post(f"{stand.url}/bars/undo").json == {"measure": None}


def test_the_search_never_overrules_the_player(stand):
    assert stand.change(0, 0, value=0.5).json["marks"][0]["printed"]["value"] == 0.5


def test_corrections_survive_a_new_reading_that_finds_the_note_by_itself(stand):
    stand.change(0, 0, step=3)
    stand.change(0, 3)
    better = notate(TUNE.replace("C5", "E5", 1))
    for symbol in better.symbols:
        symbol.area = tuple(edge + 0.2 for edge in symbol.area)
    for [edit] in stand.library.read(stand.id, NOTES).made:
        apply_edit(better.layout.pages[0], [better.symbols], edit)
    assert [midi for _, midi, _ in heard(better.read().passages[0].bar)] == [76, 74, 76]


def test_notes_follow_a_system_that_the_player_splits(tmp_path):
    piece = notate("C5/1", "C3/1")
    opened, page = NotesClient(tmp_path, piece), piece.layout.pages[0]
    split = edits.SplitSystem(page=0, at=spot_of(page, page.systems[0], 5, 8))
    made = Corrections([edits.Correction("a", "Split", [split])])
    opened.library.update(opened.id, CORRECTIONS, lambda _: made)
    assert [opened.sound(0), opened.sound(1)] == [[(0, 72, 4)], [(0, 48, 4)]]
    opened.library.close()


@pytest.mark.parametrize(
    "change",
    [
        {"staff": 5, "x": 10, "new": {"step": 0, "value": 1}},
        {"staff": 0, "x": 1e9, "new": {"step": 0, "value": 1}},
        {"staff": 0, "x": 10, "new": {"step": 0, "value": 0.3}},
        {"staff": 0, "x": 10, "new": {"step": 99, "value": 1}},
        {"staff": 0, "x": 10},
    ],
)
def test_a_bad_change_is_refused_and_not_stored(stand, change):
    answer = stand.post(0, change)
    assert answer.status_code == 400 and answer.json["error"]
    assert stand.library.read(stand.id, NOTES).made == []


def test_a_measure_that_is_not_there_is_not_found(stand):
    assert stand.client.get(f"{stand.url}/bars/3").status_code == 404
