from typing import Final

import numpy as np
from numpy.typing import NDArray

from bnb.kernels.parallel_setups.shop import Shop
from bnb.kernels.runtime.control import Control

class Annealer:
    cost: Final[int]
    plan: Final[NDArray[np.int32]]
    def __init__(
        self, shop: Shop, control: Control, plan: NDArray[np.int32], seed: int
    ) -> None: ...
    def run(self, steps: int, hot: float, cold: float) -> None: ...
