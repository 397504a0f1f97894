"""Names for the array types in signatures."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complexfloating]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
