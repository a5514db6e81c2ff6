"""Generates labelled pages of music to train on. `pages.make_pages` runs the steps."""
