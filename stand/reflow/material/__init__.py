"""Stage 1, material: what can be cut from the printed systems and moved, whatever the screen."""
