"""The stand: reflow, timeline, library, server and command line."""
