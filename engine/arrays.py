"""Type aliases for the NumPy arrays that pass between the stages."""

from typing import Any

from numpy.typing import NDArray

Grey = NDArray[Any]  # uint8 rows and columns; 0 is ink, 255 is paper
Array = NDArray[Any]
