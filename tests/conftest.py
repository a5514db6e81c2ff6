"""Fixtures for every test."""

from pathlib import Path

import cv2
import pytest
from hypothesis import HealthCheck, settings

# The same examples on every run, and no verdict that depends on how busy the machine is.
settings.register_profile(
    "stand", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("stand")
cv2.setNumThreads(1)  # as in the workers; its threads spin on a busy machine


@pytest.fixture(scope="session")
def prepared_sample(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """The sample score's prepared folder. It is shared, so copy it before changing it."""
    from engine.prepare import prepare
    from stand.sample import SAMPLE

    folder = tmp_path_factory.mktemp("sample") / "score"
    prepare([SAMPLE], folder)
    return folder
