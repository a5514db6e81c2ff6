"""Stage 4, paint: turn recipes into pixels. No other stage opens a picture."""
