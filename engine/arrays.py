"""Names for the arrays that the stages hand each other."""

from typing import Any

from numpy.typing import NDArray

Grey = NDArray[Any]  # uint8 rows and columns; 0 is ink, 255 is paper
Array = NDArray[Any]
