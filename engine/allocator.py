"""Tunes the C library's allocator for work that needs the same large pictures over and over."""

import ctypes
import platform
from functools import cache

M_TRIM_THRESHOLD, M_MMAP_MAX = -1, -4  # from glibc's malloc.h
KEPT_BYTES = 128 << 20  # more than a page needs at once


@cache
def keep_freed_memory() -> None:
    """Stop glibc from returning each large block to the system, which must then clear it for the next page.

    It holds for the whole process, so only a worker should call it.
    """
    if platform.libc_ver()[0] == "glibc":
        library = ctypes.CDLL(None)
        library.mallopt(M_MMAP_MAX, 0)
        library.mallopt(M_TRIM_THRESHOLD, KEPT_BYTES)
