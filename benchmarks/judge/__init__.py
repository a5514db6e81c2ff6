"""Scores Stand's output against labelled pages. It imports nothing from Stand, and runs it as a command.

docs/reference/figures.md defines each figure, and docs/internals/benchmarks.md the labels.
"""
