"""Runs work in a forked process that dies in the middle of it."""

import os
import signal
import sys
import traceback
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import stand
from engine import atomic_file

WATCHED = tuple(
    str(Path(stand.__file__).parent / name) for name in ("library", "archive", "sets", "recycle_bin.py")
)
WATCHED += (atomic_file.__file__,)


def in_child(work: Callable[[], object]) -> int:
    """Return the exit status of a child that did `work`; below zero for a signal."""
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # it uses no other thread
        child = os.fork()
    if child == 0:
        try:
            work()
        except BaseException:
            traceback.print_exc()
            os._exit(1)
        os._exit(0)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


def traced(work: Callable[[], object], die_at: int | None = None) -> int:
    """Do `work` and count the lines of storage code that it runs. At line `die_at`, kill this process."""
    lines = 0

    def trace(frame: Any, event: str, _: object) -> Any:
        nonlocal lines
        if not frame.f_code.co_filename.startswith(WATCHED) or frame.f_code.co_name.startswith("<"):
            return None
        lines += event == "line"
        if lines == die_at:
            os.kill(os.getpid(), signal.SIGKILL)
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        work()
    finally:
        sys.settrace(before)
    return lines
