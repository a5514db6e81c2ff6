"""Stage 3, setting: where everything goes in a line, written as a recipe, and which lines share a screen."""
