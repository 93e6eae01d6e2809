"""The arrays that kernels take and return, as their stubs name them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int32]  # of jobs, machines or nodes
Values = NDArray[np.int64]  # times, costs or weights
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Sets = NDArray[np.uint64]  # of jobs, a bit each
Arrays = Mapping[str, NDArray[Any]]  # by name
