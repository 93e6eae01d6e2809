from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

class Paths(NamedTuple):
    sizes: NDArray[np.integer[Any]]
    parents: NDArray[np.integer[Any]]
    jobs: NDArray[np.integer[Any]]
    machines: NDArray[np.integer[Any]]
