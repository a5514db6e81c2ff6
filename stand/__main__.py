"""Lets `python -m stand` stand in for the command."""

from stand.cli import main

if __name__ == "__main__":
    main(prog_name="stand")
