"""The notes and symbols in other programs' formats."""
