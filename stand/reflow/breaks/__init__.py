"""Stage 2, breaks: which measures share a line."""
