"""Writes PNG through ISA-L, which packs a page four times as fast as the zlib in OpenCV or Pillow."""

import struct

import numpy as np
from isal import isal_zlib

from engine.arrays import Array

SIGNATURE = b"\x89PNG\r\n\x1a\n"
GREY, COLOUR = 0, 2  # PNG's colour types
COMPRESSION_LEVEL = 2  # of ISA-L's 0 to 3


def encode(image: Array) -> bytes:
    """Encode 8-bit grey or BGR. Rows are not filtered: print is mostly runs of white, which need none."""
    height, width = image.shape[:2]
    pixels = image if image.ndim == 2 else image[..., ::-1].reshape(height, -1)
    rows = np.zeros((height, 1 + pixels.shape[1]), np.uint8)
    rows[:, 1:] = pixels
    header = struct.pack(">IIBBBBB", width, height, 8, GREY if image.ndim == 2 else COLOUR, 0, 0, 0)
    packed = isal_zlib.compress(rows.data, COMPRESSION_LEVEL)
    return SIGNATURE + _chunk(b"IHDR", header) + _chunk(b"IDAT", packed) + _chunk(b"IEND", b"")


def _chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", isal_zlib.crc32(kind + data))
