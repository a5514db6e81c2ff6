"""Generates labelled pages and trains the networks. The product never imports this."""
