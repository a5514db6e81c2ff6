"""Builds a prepared folder in a hidden place and then moves it in, so a failure leaves no half of it."""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from engine.errors import StandError
from engine.folder import LAYOUT, OVERLAY, PAGES, STRIPS, SYMBOLS

PARTIAL = ".partial"
SUBFOLDERS = (PAGES, STRIPS, SYMBOLS, OVERLAY)


@contextmanager
def staged(out: Path, sources: Sequence[Path]) -> Iterator[Path]:
    """Yield an empty folder. On success its score replaces the one in `out`; other files there stay."""
    _check_nothing_is_overwritten(out, sources)
    made = [folder for folder in (out, *out.parents) if not folder.exists()]
    partial = out / PARTIAL
    try:
        shutil.rmtree(partial, ignore_errors=True)  # left by a kill
        partial.mkdir(parents=True)
        yield partial
        for name in SUBFOLDERS:
            if (out / name).exists():
                (out / name).rename(partial / f"old-{name}")
            if (partial / name).exists():
                (partial / name).rename(out / name)
        (partial / LAYOUT).replace(out / LAYOUT)
        made = []
    except OSError as error:
        raise StandError(f"{out}: the score cannot be written here: {error.strerror or error}.") from error
    finally:
        shutil.rmtree(partial, ignore_errors=True)
        for folder in made:
            with suppress(OSError):
                folder.rmdir()


def _check_nothing_is_overwritten(out: Path, sources: Sequence[Path]) -> None:
    if out.exists() and not out.is_dir():
        raise StandError(f"{out}: this is a file. Give --out a folder.")
    replaced = [(out / name).resolve() for name in (*SUBFOLDERS, LAYOUT, PARTIAL)]
    for source in sources:
        if any(source.resolve().is_relative_to(place) for place in replaced):
            raise StandError(f"{source}: preparing into {out} would overwrite it. Give --out another folder.")
    if not (out / LAYOUT).exists() and not (out / PARTIAL).exists():
        for name in SUBFOLDERS:
            if (out / name).exists():
                raise StandError(
                    f"{out / name}: this is in the way, and Stand did not make it. Give --out another folder."
                )
