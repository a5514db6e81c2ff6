"""Writes the notes and symbols in other programs' formats."""
