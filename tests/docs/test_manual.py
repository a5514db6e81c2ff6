"""The manual's links and paths lead somewhere, and it names every command and flag."""

import re
from pathlib import Path

import click
import pytest

from stand.cli import main

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
FOLDERS = r"\.ci|benchmarks|docs|engine|scripts|stand|static|templates|tests|training"
REPOSITORY_PATH = re.compile(rf"(?<![\w/.~-])(?:{FOLDERS})/[\w./*-]*")
RUN_MODULE = re.compile(r"python -m ((?:benchmarks|scripts|tests|training)[\w.]*)")
# A table whose first heading is "in `FOLDER/`" lists that folder's files in its first column.
FOLDER_TABLE = re.compile(r"^\| in `([\w/]+)` \|.*\n((?:\|.*\n)+)", re.MULTILINE)

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def relative_links(page):
    """Yield the file and anchor of each link and picture."""
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def commands(command=main, name="stand"):
    yield name, command
    if isinstance(command, click.Group):
        context = click.Context(command)
        for child in command.list_commands(context):
            yield from commands(command.get_command(context, child), f"{name} {child}")


@each_page
def test_links_anchors_and_pictures_exist(page):
    broken = [
        f"{target}#{anchor}"
        for target, anchor in relative_links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert not broken


@each_page
def test_repository_paths_exist(page):
    text = page.read_text("utf-8")
    paths = [path.rstrip("./") for path in REPOSITORY_PATH.findall(text)]
    for folder, rows in FOLDER_TABLE.findall(text):
        for row in rows.splitlines():
            paths += [folder + name.rstrip("/") for name in re.findall(r"`([^`]+)`", row.split("|")[1])]
    missing = [path for path in paths if not any(ROOT.glob(path))]
    for module in RUN_MODULE.findall(text):
        path = ROOT / module.replace(".", "/")
        if not (path.with_suffix(".py").exists() or (path / "__main__.py").exists()):
            missing.append(module)
    assert not missing


def test_the_index_lists_every_page_and_every_picture_is_shown():
    listed = {target for target, _ in relative_links(DOCS / "README.md")}
    assert set(DOCS.glob("*/*.md")) <= listed
    shown = {target for page in PAGES for target, _ in relative_links(page)}
    assert set((DOCS / "pictures").iterdir()) <= shown


def test_each_command_has_a_section_with_exactly_its_flags():
    introduction, *rest = re.split(r"^## (.*)", prose(DOCS / "reference" / "commands.md"), flags=re.MULTILINE)
    sections = {"stand": introduction} | dict(zip(rest[::2], rest[1::2], strict=True))
    common = {"--help", "--library"}  # the introduction explains these
    documented = {name: set(re.findall(r"--[a-z-]{2,}\b", text)) for name, text in sections.items()}
    documented["stand"] -= common
    offered = {
        name: {flag for option in command.params for flag in option.opts if flag.startswith("--")}
        for name, command in commands()
        if command.params or not isinstance(command, click.Group)
    }
    assert documented == offered


@pytest.mark.parametrize("page", sorted((DOCS / "guide").glob("*.md")), ids=lambda page: page.name)
def test_the_guide_says_bar_and_never_measure(page):
    assert not re.findall(r"\bmeasures?\b", prose(page), re.IGNORECASE)
