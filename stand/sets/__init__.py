"""Concert sets."""
