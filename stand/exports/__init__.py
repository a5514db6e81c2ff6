"""The files that a library's music is exported as: a set's PDF, HTML and programme, and a score's notes.

Bundles and backups, which Stand also reads back, are in `stand.archive`.
"""
