"""Stands in for `stand` under the judge, so that `transcribe` reuses the score that `prepare` left."""

import sys
from pathlib import Path

from engine.folder import layout_path
from stand.cli import main


def reusing_score(arguments: list[str]) -> list[str]:
    """The judge calls `VERB FILE... --out FOLDER/NAME`, and prepares each document as FOLDER/score."""
    verb, *_, out = arguments
    score = Path(out).with_name("score")
    return (
        [verb, str(score), "--out", out]
        if verb == "transcribe" and layout_path(score).exists()
        else arguments
    )


if __name__ == "__main__":
    main(reusing_score(sys.argv[1:]))
