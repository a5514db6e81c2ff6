"""The paths in a prepared folder, and its page pictures and symbol files. Pages are counted from 0."""

from collections.abc import Sequence
from pathlib import Path

import msgspec

from engine.arrays import Array, Grey
from engine.atomic_file import write_atomically
from engine.errors import NewerFormatError, StandError
from engine.symbols import Symbol

LAYOUT = "layout.json"
PAGES, STRIPS, SYMBOLS, OVERLAY = "pages", "strips", "symbols", "overlay"
SYMBOLS_FORMAT = 1


class _SymbolsFile(msgspec.Struct):
    format: int
    systems: list[list[Symbol]]


class _Versioned(msgspec.Struct):
    format: int


def layout_path(folder: Path) -> Path:
    return folder / LAYOUT


def page_path(folder: Path, page: int) -> Path:
    return folder / PAGES / f"page-{page + 1:04}.png"


def colour_path(folder: Path, page: int) -> Path:
    return folder / PAGES / f"page-{page + 1:04}-colour.png"


def overlay_path(folder: Path, page: int) -> Path:
    return folder / OVERLAY / f"page-{page + 1:04}.png"


def symbols_path(folder: Path, page: int) -> Path:
    return folder / SYMBOLS / f"page-{page + 1:04}.json"


def strips_folder(folder: Path) -> Path:
    return folder / STRIPS


def encode_png(image: Array) -> bytes:
    """Encode a grey or BGR picture, favouring speed."""
    from engine import png  # not at the top: reading a layout should not wait for it

    return png.encode(image)


def encode_rgb_png(image: Array) -> bytes:
    """Encode a grey or RGB picture."""
    return encode_png(image if image.ndim == 2 else image[..., ::-1])


def read_png(path: Path, *, rgb: bool = False) -> Grey:
    """Read a stored picture. Unlike `cv2.imread`, this takes any script in the path."""
    import cv2
    import numpy as np

    from engine import png

    data = _read(path)
    if not rgb and (own := png.decode_grey(data)) is not None:
        return own
    how = cv2.IMREAD_COLOR if rgb else cv2.IMREAD_GRAYSCALE
    image = cv2.imdecode(np.frombuffer(data, np.uint8), how) if data else None
    if image is None:
        raise StandError(f"{path}: this picture is damaged. Prepare the score again.")
    return cv2.cvtColor(image, cv2.COLOR_BGR2RGB) if rgb else image


def write_page_image(folder: Path, page: int, image: Grey) -> None:
    write_atomically(page_path(folder, page), encode_png(image))


def read_page_image(folder: Path, page: int) -> Grey:
    """Return a page upright and cleaned, at the size that its `Page` has in memory."""
    return read_png(page_path(folder, page))


def write_page_colour(folder: Path, page: int, colour: Array) -> None:
    write_atomically(colour_path(folder, page), encode_rgb_png(colour))


def read_page_colour(folder: Path, page: int) -> Array | None:
    """Return the markings that a page came with, as `engine.colour` describes them. Most have none."""
    path = colour_path(folder, page)
    return read_png(path, rgb=True) if path.exists() else None


def write_symbols(folder: Path, page: int, systems: Sequence[list[Symbol]]) -> None:
    stored = _SymbolsFile(SYMBOLS_FORMAT, list(systems))
    write_atomically(symbols_path(folder, page), msgspec.json.encode(stored))


def read_symbols(folder: Path, page: int) -> list[list[Symbol]]:
    """Return the symbols of each system that was detected on a page."""
    path = symbols_path(folder, page)
    data = read_versioned(path, SYMBOLS_FORMAT)
    try:
        return msgspec.json.decode(data, type=_SymbolsFile).systems
    except msgspec.DecodeError as error:
        raise damaged(path, error) from error


def format_of(data: bytes | msgspec.Raw) -> int:
    """Return the `format` number of any stored JSON object."""
    return msgspec.json.decode(data, type=_Versioned).format


def read_versioned(path: Path, newest: int) -> bytes:
    """Return a JSON file's bytes, having checked that this release knows its `format`."""
    data = _read(path)
    try:
        found = format_of(data)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise damaged(path, error) from error
    if found > newest:
        raise NewerFormatError(
            f"{path}: a newer Stand wrote this (format {found}; this one reads up to {newest}). Update Stand."
        )
    return data


def damaged(path: Path, error: Exception) -> StandError:
    return StandError(f"{path}: this file is damaged ({error}). Prepare the score again.")


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise StandError(f"{path}: {error.strerror}. Prepare the score again.") from error
