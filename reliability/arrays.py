"""Names for the array types that the library passes around."""

import numpy as np
from numpy.typing import NDArray

Ids = NDArray[np.int32]
"""Positions of nodes, links or arcs."""

Longs = NDArray[np.int64]
"""Scaled weights, and anything else that may pass 32 bits."""

Flags = NDArray[np.bool_]

Floats = NDArray[np.float64]
