"""Makes image, ZIP and PDF files for tests, and compares the pages loaded from them."""

import io
import struct
import zipfile
import zlib
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import pypdf
from PIL import Image

from engine.arrays import Grey
from engine.load import list_pages, load_page


def saved(image: Grey | Image.Image, kind: str = "PNG", **options: Any) -> bytes:
    file = io.BytesIO()
    (image if isinstance(image, Image.Image) else Image.fromarray(image)).save(file, kind, **options)
    return file.getvalue()


def written(path: Path, data: bytes) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)
    return path


def zipped(members: dict[str, bytes]) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def locked(pdf: Path, password: str) -> bytes:
    """With an empty password, anyone may read the PDF but not edit it."""
    writer, file = pypdf.PdfWriter(clone_from=pdf), io.BytesIO()
    writer.encrypt(password, "owner", permissions_flag=pypdf.constants.UserAccessPermissions.PRINT)
    writer.write(file)
    return file.getvalue()


def png_claiming(width: int, height: int) -> bytes:
    """A tiny PNG whose header states any size. Decoding it fails."""
    data = saved(np.zeros((1, 1), np.uint8))
    header = b"IHDR" + struct.pack(">II", width, height) + data[24:29]
    return data[:12] + header + struct.pack(">I", zlib.crc32(header)) + data[33:]


def loaded(path: Path) -> Grey:
    [source] = list_pages([path])
    return load_page(source).grey


def difference(grey: Grey, expected: Grey) -> float:
    """Return the ink that two pictures of one shape disagree on, as a share of the expected ink."""
    assert abs(grey.shape[0] / grey.shape[1] * expected.shape[1] / expected.shape[0] - 1) < 0.01
    size = (expected.shape[1] // 8, expected.shape[0] // 8)
    a, b = (cv2.resize(x, size, interpolation=cv2.INTER_AREA).astype(float) for x in (grey, expected))
    return float(np.abs(a - b).sum() / (255 - b).sum())
