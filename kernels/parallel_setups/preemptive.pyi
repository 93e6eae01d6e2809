from typing import Final

import numpy as np
from numpy.typing import NDArray

from bnb.kernels.parallel_setups.shop import Shop
from bnb.kernels.runtime.control import Control

class PreemptiveBound:
    lengths: Final[NDArray[np.int64]]
    value: Final[int]
    def __init__(self, shop: Shop, control: Control | None = None) -> None: ...
