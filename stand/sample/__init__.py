"""A score to try Stand with: two minuets by Christian Petzold (1677-1733), in the public domain."""

from pathlib import Path

SAMPLE = Path(__file__).with_name("minuets.pdf")
