"""The sample on the stand: two minuets in 3/4 at 120, so a bar lasts a second and a half."""

from collections.abc import Callable

import pytest

from tests.support.browser import TABLET
from tests.support.reading import Stand


@pytest.fixture
def open_stand(open_page, server) -> Callable[..., Stand]:
    def open_stand(size=TABLET, address: str | None = None, **options) -> Stand:
        options.setdefault("service_workers", "block")  # each would fetch every script again
        return Stand(open_page(None, size, **options), address or f"/read/{server.sample}")

    return open_stand


@pytest.fixture
def stand(open_stand) -> Stand:
    return open_stand()
