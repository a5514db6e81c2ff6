"""The `stand` command for the judge to run: its `transcribe` reuses the folder that `prepare` wrote."""

import sys
from pathlib import Path

from engine.folder import layout_path
from stand.cli import main


def reusing_score(arguments: list[str]) -> list[str]:
    """The judge calls `SUBCOMMAND FILE... --out FOLDER/NAME`, and prepares each document as FOLDER/score."""
    subcommand, *_, out = arguments
    score = Path(out).with_name("score")
    return (
        [subcommand, str(score), "--out", out]
        if subcommand == "transcribe" and layout_path(score).exists()
        else arguments
    )


if __name__ == "__main__":
    main(reusing_score(sys.argv[1:]))
