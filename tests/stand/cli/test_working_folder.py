"""Our package is called `engine`, and so may be a file of the musician's."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from stand.library import Library
from tests.support.library_contents import picture

SCRIPT = [Path(sys.executable).with_name("stand")]
MODULE = [sys.executable, "-m", "stand"]
# With a second thread, workers are spawned and import everything anew, as on macOS and Windows.
SPAWNING = [
    sys.executable,
    "-c",
    "import runpy, threading; threading.Thread(target=threading.Event().wait, daemon=True).start();"
    "runpy.run_module('stand', run_name='__main__')",
]


@pytest.mark.parametrize("theirs", ["engine.py", "engine/__init__.py"])
@pytest.mark.parametrize("command", [SCRIPT, MODULE, SPAWNING], ids=["script", "module", "spawning"])
def test_the_command_and_its_workers_ignore_another_engine(tmp_path, command, theirs):
    (tmp_path / theirs).parent.mkdir(exist_ok=True)
    (tmp_path / theirs).write_text("raise SystemExit('the wrong engine was imported')")
    (tmp_path / "page.png").write_bytes(picture(1))
    environment = os.environ | {"PYTHONPATH": "."}
    subprocess.run([*command, "add", "page.png", "--library", "L"], cwd=tmp_path, env=environment, check=True)
    with Library(tmp_path / "L") as library:
        assert [entry.state for entry in library.catalogue.search()] == ["ready"]
