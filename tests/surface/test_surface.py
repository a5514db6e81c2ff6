"""What a release offered to programs keeps working, and the manual declares all of it."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pypdf
import pytest

from stand.sample import SAMPLE
from tests.surface import snapshot

MANUAL = (Path(__file__).parents[2] / "docs" / "reference" / "public-surface.md").read_text("utf-8")


def table_rows(heading):
    """Return the first two cells of each row under a heading, each as its list of code spans."""
    section = re.split(r"^## ", MANUAL.split(f"\n## {heading}\n")[1], flags=re.MULTILINE)[0]
    rows = re.findall(r"^\| (`.*?) \|(.*?)\|", section, re.MULTILINE)
    return [[re.findall("`([^`]+)`", cell) for cell in row] for row in rows]


@pytest.mark.parametrize("release", sorted(snapshot.RELEASED.iterdir()), ids=lambda path: path.stem)
def test_nothing_released_has_broken(release):
    released = json.loads(release.read_text("utf-8"))
    assert snapshot.breaks(released, snapshot.surface()) == []


@pytest.mark.parametrize(
    ("changed", "broken"),
    [
        (lambda a, b=1, c=2: None, False),
        (lambda a=0, b=1: None, False),
        (lambda b=1, a=0: None, True),
        (lambda a, b=2: None, True),
        (lambda a, b: None, True),
        (lambda a, c=1: None, True),
        (lambda a, *, b=1: None, True),
        (lambda a, b=1, *, c: None, True),
    ],
)
def test_a_break_is_told_from_an_addition(changed, broken):
    released = list(snapshot.facts_about("f", lambda a, b=1: None))
    assert bool(snapshot.breaks(released, list(snapshot.facts_about("f", changed)))) == broken


def test_the_manual_lists_exactly_the_public_names():
    listed = [f"{module}.{name}" for [module], names in table_rows("Python") for name in names]
    assert sorted(listed) == snapshot.public_names()


def test_the_manual_lists_exactly_the_commands_and_flags():
    rows = table_rows("Commands")
    listed = [f"{command} {flag}".strip() for [command], flags in rows for flag in ["", *flags]]
    assert sorted(listed) == sorted(snapshot.commands())


def test_the_manual_lists_exactly_the_routes():
    rows = table_rows("Routes")
    listed = [f"{method} {path}" for paths, methods in rows for path in paths for method in methods]
    assert sorted(map(snapshot.without_variables, listed)) == sorted(snapshot.routes())


def test_the_example_runs(tmp_path):
    [example] = re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL)
    (tmp_path / "example.py").write_text(example, "utf-8")
    shutil.copy(SAMPLE, tmp_path / "minuets.pdf")
    printed = subprocess.check_output([sys.executable, "example.py"], cwd=tmp_path, text=True)
    assert f"```text\n{printed}```" in MANUAL
    assert f"{len(pypdf.PdfReader(tmp_path / 'large-print.pdf').pages)} screens" in printed
