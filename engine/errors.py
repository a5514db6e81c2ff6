"""Errors meant for the user. Each message names the file and the cause, and reads well on its own."""


class StandError(Exception):
    """Something the user can put right. Commands print the message and exit with status 1."""


class BadFileError(StandError):
    """A file cannot be read as music: it is empty, damaged, locked, or not a picture at all."""


class TooLargeError(BadFileError):
    """A file is past a stated limit."""


class NewerFormatError(StandError):
    """A later release of Stand wrote this data."""
