"""The arrays that kernels take and return, as their stubs name them."""

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int32]  # of jobs, machines or nodes
Values = NDArray[np.int64]  # times, costs or weights
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
