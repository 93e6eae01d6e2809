from typing import Final

import numpy as np
from numpy.typing import NDArray

from bnb.kernels.runtime.control import Control

class Shop:
    times: Final[NDArray[np.int64]]
    n_jobs: Final[int]
    def __init__(self, times: NDArray[np.int64]) -> None: ...
    def cost(self, order: NDArray[np.int32]) -> int: ...
    def ends(self, order: NDArray[np.int32]) -> NDArray[np.int64]: ...

class Relations:
    shop: Final[Shop]
    earliest: memoryview
    latest: memoryview
    def __init__(
        self,
        shop: Shop,
        control: Control,
        precedence: bool,
        rivalry: bool,
        window: int,
        most_jobs: int,
    ) -> None: ...
