"""Names for the array types."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
Complexes = NDArray[np.complex64]
Doubles = NDArray[np.float64]
Indices = NDArray[np.intp]
