"""Runs the line reader's training: `python -m training.words`."""

from training.words import main

main()
