"""Writes and reads PNG through ISA-L, which packs a page four times as fast as the zlib in OpenCV."""

import struct

import numpy as np
from isal import isal_zlib

from engine.arrays import Array

SIGNATURE = b"\x89PNG\r\n\x1a\n"
GREY, COLOUR = 0, 2  # PNG's colour types
HEADER = struct.Struct(">IIBBBBB")
CHUNK_HEAD, CRC_BYTES = 8, 4  # before and after a chunk's data
COMPRESSION_LEVEL = 2  # of ISA-L's 0 to 3


def encode(image: Array) -> bytes:
    """Encode 8-bit grey or BGR. Rows are not filtered: print is mostly runs of white, which need none."""
    height, width = image.shape[:2]
    pixels = image if image.ndim == 2 else image[..., ::-1].reshape(height, -1)
    rows = np.zeros((height, 1 + pixels.shape[1]), np.uint8)
    rows[:, 1:] = pixels
    header = HEADER.pack(width, height, 8, GREY if image.ndim == 2 else COLOUR, 0, 0, 0)
    packed = isal_zlib.compress(rows.data, COMPRESSION_LEVEL)
    return SIGNATURE + _chunk(b"IHDR", header) + _chunk(b"IDAT", packed) + _chunk(b"IEND", b"")


def decode_grey(data: bytes) -> Array | None:
    """Decode a grey picture that `encode` wrote. Any other, or a damaged one, gives None."""
    start = len(SIGNATURE) + 2 * CHUNK_HEAD + HEADER.size + CRC_BYTES
    if len(data) <= start or not data.endswith(end := _chunk(b"IEND", b"")):
        return None
    width, height, *_ = HEADER.unpack_from(data, len(SIGNATURE) + CHUNK_HEAD)
    packed = memoryview(data)[start : -len(end) - CRC_BYTES]
    opening = _chunk(b"IHDR", HEADER.pack(width, height, 8, GREY, 0, 0, 0))
    if data[:start] != SIGNATURE + opening + struct.pack(">I", len(packed)) + b"IDAT":
        return None
    try:  # the stream has a checksum of its own
        unpacked = isal_zlib.decompress(packed, bufsize=height * (1 + width) + 1)
        rows = np.frombuffer(unpacked, np.uint8).reshape(height, 1 + width)
    except (isal_zlib.error, ValueError):  # type: ignore[misc]
        return None
    return None if rows[:, 0].any() else rows[:, 1:].copy()


def _chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", isal_zlib.crc32(kind + data))
