from typing import Final

import numpy as np
from numpy.typing import NDArray

from bnb.kernels.heads_tails.jobs import Jobs

class Paths:
    target: Final[int]
    refutes: Final[bool]
    def __init__(self, jobs: Jobs, weights: NDArray[np.int64], tick: int, target: int) -> None: ...
