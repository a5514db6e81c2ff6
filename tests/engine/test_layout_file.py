import json
from pathlib import Path

import msgspec
import numpy as np
import pytest

from engine.errors import NewerFormatError, StandError
from engine.layout import Layout, Measure, Page
from engine.layout_file import read_layout, write_layout
from engine.mesh import make_system


def one_page(turn: int = 0, scale: float = 1.0) -> Layout:
    system = make_system([[[(20, y), (180, y)] for y in range(10, 51, 10)]])
    system.measures = [Measure((20, 10, 70, 50), 0, 5)]
    return Layout(pages=[Page(200, 300, [system], turn=turn, scale=(scale, scale))], play_order=[0])


@pytest.mark.parametrize("turn", range(4))
@pytest.mark.parametrize("scale", [1, 2])
def test_the_file_is_in_the_viewers_pixels_and_memory_is_upright(
    turn: int, scale: int, tmp_path: Path
) -> None:
    layout = one_page(turn, scale)
    write_layout(tmp_path, layout)
    upright = np.zeros((300 * scale, 200 * scale), bool)
    upright[10 * scale : 50 * scale, 20 * scale : 70 * scale] = True
    source = np.rot90(upright, -turn)
    ys, xs = np.nonzero(source)
    [page] = json.loads((tmp_path / "layout.json").read_text())["pages"]
    assert (page["height"], page["width"]) == source.shape
    assert page["systems"][0]["measures"][0]["box"] == [xs.min(), ys.min(), xs.max() + 1, ys.max() + 1]
    assert read_layout(tmp_path) == layout == one_page(turn, scale)


def test_a_newer_format_is_refused(tmp_path: Path) -> None:
    (tmp_path / "layout.json").write_text('{"format": 2, "pages": "something else"}')
    with pytest.raises(NewerFormatError, match="Update Stand"):
        read_layout(tmp_path)


@pytest.mark.parametrize("data", [b"", msgspec.json.encode(one_page())[:90], b'{"format": 1, "pages": [3]}'])
def test_a_damaged_layout_is_named(data: bytes, tmp_path: Path) -> None:
    (tmp_path / "layout.json").write_bytes(data)
    with pytest.raises(StandError, match=r"layout\.json: this file is damaged"):
        read_layout(tmp_path)


def test_a_folder_that_was_never_prepared_is_named(tmp_path: Path) -> None:
    with pytest.raises(StandError, match="not a prepared score"):
        read_layout(tmp_path)
