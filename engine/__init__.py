"""The offline engine: files in; a layout, straightened strips and notes out."""
