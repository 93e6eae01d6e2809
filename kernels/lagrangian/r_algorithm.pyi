from typing import Final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bnb.kernels.lagrangian.subgradient import Subgradient

class RAlgorithm(Subgradient):
    metric: Final[NDArray[np.float64]]
    def __init__(
        self, prices: ArrayLike, step: float, factor: float = 3, metric: ArrayLike | None = None
    ) -> None: ...
