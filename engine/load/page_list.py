"""Lists the pages in files, folders and ZIPs, and refuses bad ones, without decoding any picture."""

import os
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from msgspec.structs import replace

from engine.errors import BadFileError, StandError, TooLargeError
from engine.folder import LAYOUT
from engine.load import limits
from engine.load.file_formats import HEAD_BYTES, SUFFIXES, format_of
from engine.load.model import SourcePage

Opener = Callable[[], AbstractContextManager[IO[bytes]]]

NOT_MUSIC = "this is neither a PDF nor an image. Stand reads PDF, PNG, JPEG, TIFF, BMP, WebP and HEIC"
# Office documents and notation files are ZIPs too, and the pictures in them are not their pages.
DOCUMENT_MEMBERS = {"[Content_Types].xml", "META-INF/container.xml", "META-INF/manifest.xml"}


def list_pages(files: Sequence[Path], pages: Collection[int] | None = None) -> list[SourcePage]:
    """Return the pages of the files in order, or those with the given numbers, counted from 1."""
    found: list[SourcePage] = []
    for path in files:
        for source in _in_given(SourcePage(path, path)):
            found.append(replace(source, number=len(found) + 1))
            limits.check_pages(str(path), len(found))
    if not found or (pages is not None and not pages):
        raise StandError("There is no page to read.")
    if pages is not None and not 1 <= min(pages) <= max(pages) <= len(found):
        missing = max(pages) if max(pages) > len(found) else min(pages)
        name = str(files[0]) if len(files) == 1 else f"{files[0]} to {files[-1]}"
        raise StandError(f"{name}: there is no page {missing}. The last page is {len(found)}.")
    return [source for source in found if pages is None or source.number in pages]


def natural_order(name: str) -> list[list[str | int]]:
    """A sort key that puts 2 before 10, and "page" before "page 2", whatever the case or extension."""
    parts = unicodedata.normalize("NFKC", name).casefold().replace("\\", "/").split("/")
    if PurePosixPath(parts[-1]).suffix in SUFFIXES:
        parts[-1] = PurePosixPath(parts[-1]).stem
    pieces = (re.split(r"(\d{1,100})", part) for part in parts)
    return [[int(piece) if i % 2 else piece.strip(" _-") for i, piece in enumerate(part)] for part in pieces]


@contextmanager
def as_bad_file_error(name: str, what: str) -> Iterator[None]:
    """Turn whatever a decoder raises into a message: they raise almost anything on a damaged file."""
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # about tags that nobody reads
            yield
    except StandError:
        raise
    except MemoryError as error:
        raise BadFileError(f"{name}: there is not enough memory to read this {what}.") from error
    except FileNotFoundError as error:
        raise BadFileError(f"{name}: there is no such file.") from error
    except PermissionError as error:
        raise BadFileError(f"{name}: you have no permission to read this.") from error
    except Exception as error:
        raise BadFileError(f"{name}: this {what} is damaged or cut short. Copy it again.") from error


def _in_given(source: SourcePage) -> list[SourcePage]:
    """List a file, folder or ZIP that the user named."""
    with as_bad_file_error(source.name, "file"):
        size = source.path.stat().st_size
        if source.path.is_dir():
            return _collect(source, _in_folder(source), "folder")
        if not source.path.is_file():
            raise BadFileError(f"{source.name}: this is a pipe or a device. Save it as a file first.")
        limits.check_bytes(source.name, size)
        with source.open() as file:
            if format_of(file.read(HEAD_BYTES)) != "ZIP":
                return _in_file(source, file)
    with as_bad_file_error(source.name, "ZIP"), zipfile.ZipFile(source.path) as archive:
        return _collect(source, _in_zip(source, archive), "ZIP")


def _collect(container: SourcePage, pages: Iterator[SourcePage], what: str) -> list[SourcePage]:
    """Collect the pages of a folder or ZIP, refusing none or too many."""
    found: list[SourcePage] = []
    for page in pages:
        found.append(page)
        limits.check_pages(container.name, len(found))
    if not found:
        raise BadFileError(f"{container.name}: this {what} holds no PDF or image.")
    return found


def _in_folder(folder: SourcePage) -> Iterator[SourcePage]:
    paths: list[Path] = []
    for place, subfolders, names in os.walk(folder.path):
        # A score prepared into its own source folder must not come back as more pages.
        subfolders[:] = [n for n in subfolders if not _is_hidden(n) and not Path(place, n, LAYOUT).exists()]
        paths += [Path(place, name) for name in names if not _is_hidden(name)]
    for path in sorted(paths, key=lambda p: (natural_order(p.relative_to(folder.path).as_posix()), p)):
        if path.is_file():
            source = replace(folder, path=path)
            yield from _in_entry(source, path.suffix, path.stat().st_size, source.open)


def _in_zip(container: SourcePage, archive: zipfile.ZipFile) -> Iterator[SourcePage]:
    if DOCUMENT_MEMBERS.intersection(archive.namelist()):
        raise BadFileError(f"{container.name}: {NOT_MUSIC}. Export it as a PDF.")
    members = [
        member
        for member in archive.infolist()
        if not member.is_dir() and not any(map(_is_hidden, PurePosixPath(member.filename).parts))
    ]
    # Reading never goes past a member's stated size, so the stated sizes bound the work.
    limits.check_bytes(container.name, sum(member.file_size for member in members), "unpacks to")
    if any(member.flag_bits & 1 for member in members):
        raise BadFileError(f"{container.name}: this ZIP is protected by a password. Unpack it first.")
    for member in sorted(members, key=lambda m: (natural_order(m.filename), m.filename)):
        source, suffix = replace(container, member=member.filename), PurePosixPath(member.filename).suffix
        yield from _in_entry(source, suffix, member.file_size, partial(archive.open, member))


def _is_hidden(name: str) -> bool:
    return (name.startswith(".") and name != "..") or name in ("__MACOSX", "@eaDir")


def _in_entry(source: SourcePage, suffix: str, size: int, opener: Opener) -> list[SourcePage]:
    """List a file in a folder or ZIP. Other files are passed over; a bad picture keeps its place."""
    is_page = suffix.lower() in SUFFIXES
    try:
        with as_bad_file_error(source.name, "file"), opener() as file:
            found = format_of(file.read(HEAD_BYTES))
            if found == "ZIP" or not (found or is_page):
                return []
            is_page = True
            limits.check_bytes(source.name, size)
            return _in_file(source, file)
    except TooLargeError:
        raise
    except BadFileError as error:
        return [replace(source, error=str(error).removeprefix(f"{source.name}: "))] if is_page else []


def _in_file(source: SourcePage, file: IO[bytes]) -> list[SourcePage]:
    file.seek(0)
    head = file.read(HEAD_BYTES)
    found = format_of(head)
    if not found:
        raise BadFileError(f"{source.name}: {NOT_MUSIC if head else 'this file is empty'}.")
    # Each decoder is imported only for a file that needs it.
    if found == "PDF":
        from engine.load import pdf

        with as_bad_file_error(source.name, "PDF"):
            count = pdf.count_pages(file, source.name)
        limits.check_pages(source.name, count)
        return [replace(source, kind="pdf", index=index, count=count) for index in range(count)]
    from engine.load import image

    with as_bad_file_error(source.name, "image"):
        frames = image.list_frames(file, source.name)
    return [replace(source, index=frame, count=len(frames)) for frame in frames]
