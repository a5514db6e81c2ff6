"""An empty library, the sample in it, and a paired client."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from flask.testing import FlaskClient

    from stand.library import Entry, Library


@pytest.fixture
def library(tmp_path: Path) -> Iterator["Library"]:
    from stand.library import Library

    with Library(tmp_path / "library") as opened:
        yield opened


@pytest.fixture
def other_library(tmp_path: Path) -> Iterator["Library"]:
    from stand.library import Library

    with Library(tmp_path / "elsewhere" / "library") as opened:
        yield opened


@pytest.fixture
def sample(library: "Library", prepared_sample: Path) -> "Entry":
    from stand.sample import SAMPLE

    return library.adopt([SAMPLE], prepared_sample)


@pytest.fixture
def client(library: "Library") -> Iterator["FlaskClient"]:
    from tests.support.library import paired_client

    paired = paired_client(library)
    yield paired
    paired.application.extensions["pictures"].close()


@pytest.fixture
def no_decoder(monkeypatch: pytest.MonkeyPatch) -> None:
    """Saves starting a process for each picture, in tests of what happens after it."""
    from tests.support.library_contents import quick_summary

    monkeypatch.setattr("stand.library.decode_sources.summarise", quick_summary)
