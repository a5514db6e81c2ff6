"""Tells a file's format from its first bytes, since its extension may be wrong or missing."""

import re

HEAD_BYTES = 1024  # a PDF may start anywhere in so many

SUFFIXES = frozenset(
    {".pdf", ".zip", ".cbz", ".png", ".jpg", ".jpeg", ".jpe", ".jfif", ".bmp", ".tif", ".tiff", ".webp"}
    | {".heic", ".heif", ".avif", ".gif", ".jp2", ".pbm", ".pgm", ".ppm", ".pnm"}
)

# Pictures go by Pillow's names for them.
SIGNATURES = {
    "PNG": rb"\x89PNG",
    "JPEG": rb"\xff\xd8\xff",
    "TIFF": rb"II[*+]\0|MM\0[*+]",
    "BMP": rb"BM.{12}[\x0c-\x7c]\0\0\0",
    "WEBP": rb"RIFF.{4}WEBP",
    "AVIF": rb".{4}ftyp(avi[fs]|mif1.{4,16}avif)",
    "HEIF": rb".{4}ftyp(hei[cxms]|hev[cxms]|mif1|msf1)",
    "GIF": rb"GIF8[79]a",
    "JPEG2000": rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51",
    "PPM": rb"P[1-6]\s+[#\d]",
    "ZIP": rb"PK(\x03\x04|\x05\x06)",
    "PDF": rb".*?%PDF-",
}


def format_of(head: bytes) -> str | None:
    return next((name for name, start in SIGNATURES.items() if re.match(start, head, re.DOTALL)), None)
