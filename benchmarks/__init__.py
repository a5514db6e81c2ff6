"""Measurements of speed, memory and accuracy. Run each as `python -m benchmarks.NAME`."""

import os

# As the `stand` command does, before NumPy is loaded: some benchmarks run the engine in their own process.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# An installed Stand is compiled once, so the programs that are timed may keep their bytecode too.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
