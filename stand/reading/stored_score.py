"""Writes a `PlayedScore` as bytes from which a few pages can be read without the rest. It is only a cache.

The parts are pickles, which alone give back every value exactly, and so the same keys for the same lines.
They are read with an unpickler that can make nothing but Stand's own plain data.
"""

import copy
import dataclasses
import enum
import io
import pickle
import sys
import threading
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import Any, TypeVar, overload

import msgspec
import numpy as np
from isal import isal_zlib
from msgspec.structs import replace

from stand.reading.played_score import PlayedScore
from stand.reflow import Score
from stand.reflow.material.sign_catalogue import SignCatalogue
from stand.reflow.material.source_measure import SourceMeasure
from stand.reflow.material.source_system import SourceSystem
from stand.reflow.plan import Sections
from stand.reflow.setting.other_matter import OtherMatter

T = TypeVar("T")

VALUES_PER_PART = 128  # steps, or frames of measures
CHECKSUM_BYTES = 4
PLAIN_CLASSES = (PlayedScore, Score, Sections, OtherMatter, SignCatalogue)  # besides dataclasses and structs
STANDARD_CLASSES = (bool, int, float, list, range, defaultdict)


def encode(played: PlayedScore) -> bytes:
    """Every part is read back, so that a fault shows now, and never when a page is turned."""
    data = _Writer(played.music).write(played)
    reader = _Reader(memoryview(data)[CHECKSUM_BYTES:])
    reader.music = reader.part(-1).music
    for index in range(reader.part_count):
        reader.part(index)
    return data


def decode(data: bytes) -> PlayedScore | None:
    """Return None if the data is damaged."""
    body = memoryview(data)[CHECKSUM_BYTES:]
    if not body or data[:CHECKSUM_BYTES] != _checksum(body):
        return None
    reader = _Reader(body)
    played: PlayedScore = reader.part(-1)
    reader.music = played.music
    return played


def _checksum(body: bytes | memoryview) -> bytes:
    return int(isal_zlib.crc32(body)).to_bytes(CHECKSUM_BYTES)


@dataclasses.dataclass
class _Call:
    """Is written in place of what a method of `_Reader` will return."""

    method: Callable[..., Any]
    arguments: tuple[Any, ...]


class _Writer:
    def __init__(self, music: Score) -> None:
        self._music = music
        self._parts: list[bytes] = []

    def write(self, played: PlayedScore) -> bytes:
        for items in played.sections.items:
            for item in items:
                _ = item.whites  # cached, and so written too
        sections: Any = self._in_parts(played.sections.items, 1)
        lists: dict[str, Any] = {
            name: self._in_parts(getattr(played, name), VALUES_PER_PART)
            for name in ("steps", "shared", "bars")
        }
        sections = dataclasses.replace(played.sections, items=sections)
        self._add(dataclasses.replace(played, music=self._by_pages(), sections=sections, **lists))
        body = msgspec.msgpack.encode(self._parts)
        return _checksum(body) + body

    def _by_pages(self) -> Score:
        """Write a part for each page, and return a score that refers to them."""
        music, first = self._music, len(self._parts)
        pages: list[list[Any]] = [
            [[page], [strips], [], []] for page, strips in zip(music.layout.pages, music.strips, strict=True)
        ]
        for source in music.sources:
            pages[source.page][2].append(source)
        for bar in music.bars:
            pages[bar.source.page][3].append(bar)
        for index, lists in enumerate(pages):
            self._add(lists, index)
        layout_pages, strips, sources, bars = (
            _Call(_Reader.sequence, (first, k, [len(lists[k]) for lists in pages])) for k in range(4)
        )
        stored: Any = copy.copy(music)
        stored.layout = replace(music.layout, pages=layout_pages)
        stored.strips, stored.sources, stored.bars = strips, sources, bars
        stored.folder = None  # the library may have been moved
        stored.signs = music.signs
        return stored  # type: ignore[no-any-return]

    def _in_parts(self, values: Sequence[Any], size: int) -> _Call:
        first, groups = len(self._parts), [values[k : k + size] for k in range(0, len(values), size)]
        for group in groups:
            self._add([group])
        return _Call(_Reader.sequence, (first, 0, [len(group) for group in groups]))

    def _add(self, value: object, page: int | None = None) -> None:
        """Systems and measures are written with their own `page`, and elsewhere only named."""

        def system(source: SourceSystem) -> Any:
            if source.page != page:
                return _Reader.source, (source.index,)
            names = [field.name for field in dataclasses.fields(source) if field.init]
            return SourceSystem, tuple(getattr(source, name) for name in names)

        def measure(bar: SourceMeasure) -> Any:
            if bar.source.page != page:
                return _Reader.bar, (bar.index,)
            return SourceMeasure, tuple(vars(bar).values())

        file = io.BytesIO()
        pickler = pickle.Pickler(file, pickle.HIGHEST_PROTOCOL)
        pickler.dispatch_table = {
            SourceSystem: system,
            SourceMeasure: measure,
            _Call: lambda call: (call.method, call.arguments),
            **dict.fromkeys((np.float32, np.float64, np.int64, np.bool_), _as_standard_number),
        }
        pickler.dump(value)
        self._parts.append(isal_zlib.compress(file.getvalue()))


def _as_standard_number(number: Any) -> Any:
    return type(number.item()), (number.item(),)


class _Reader:
    music: Score

    def __init__(self, body: bytes | memoryview) -> None:
        self._parts = msgspec.msgpack.decode(body, type=list[memoryview])
        self.part_count = len(self._parts)
        self._read: dict[int, Any] = {}
        self._reading = threading.RLock()  # each part is read once, since systems are told apart by identity

    def part(self, index: int) -> Any:
        if index not in self._read:
            with self._reading:
                if index not in self._read:
                    self._read[index] = _Unpickler(isal_zlib.decompress(self._parts[index]), self).load()
        return self._read[index]

    def sequence(self, first: int, which: int, lengths: list[int]) -> Sequence[Any]:
        return _PartedSequence(lambda k: self.part(first + k)[which], lengths)

    def source(self, index: int) -> SourceSystem:
        return self.music.sources[index]

    def bar(self, index: int) -> SourceMeasure:
        return self.music.bars[index]


class _Unpickler(pickle.Unpickler):
    def __init__(self, data: bytes, reader: _Reader) -> None:
        super().__init__(io.BytesIO(data))
        self._reader = reader

    def find_class(self, module: str, name: str) -> Any:
        for method in (self._reader.sequence, self._reader.source, self._reader.bar):
            if (module, name) == (__name__, method.__qualname__):
                return method
        found = getattr(sys.modules.get(module), name, None)
        if isinstance(found, type) and (found in PLAIN_CLASSES + STANDARD_CLASSES or _is_own_data(found)):
            return found
        raise pickle.UnpicklingError(f"{module}.{name} has no place in a stored score")


def _is_own_data(kind: type) -> bool:
    is_data = dataclasses.is_dataclass(kind) or issubclass(kind, msgspec.Struct | enum.Enum)
    return is_data and kind.__module__.startswith(("engine.", "stand."))


class _PartedSequence(Sequence[T]):
    """Several lists as one. Each is read when it is first needed."""

    def __init__(self, read: Callable[[int], list[T]], lengths: list[int]) -> None:
        self._read = read
        self._starts = [0, *accumulate(lengths)]

    def __len__(self) -> int:
        return self._starts[-1]

    def __iter__(self) -> Iterator[T]:
        for k, (start, stop) in enumerate(pairwise(self._starts)):
            yield from self._read(k) if stop > start else ()

    @overload
    def __getitem__(self, index: int) -> T: ...

    @overload
    def __getitem__(self, index: slice) -> list[T]: ...

    def __getitem__(self, index: int | slice) -> T | list[T]:
        if isinstance(index, slice):
            return [self[k] for k in range(len(self))[index]]
        index = range(self._starts[-1])[index]
        part = bisect_right(self._starts, index) - 1
        return self._read(part)[index - self._starts[part]]
