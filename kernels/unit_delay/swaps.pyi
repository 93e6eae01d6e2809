from typing import Final

import numpy as np
from numpy.typing import NDArray

from bnb.kernels.runtime.control import Control
from bnb.kernels.unit_delay.shop import Shop

class Swaps:
    fits: Final[bool]
    def __init__(
        self, shop: Shop, control: Control, places: NDArray[np.int32], seed: int
    ) -> None: ...
    def run(self, steps: int) -> None: ...
    def order(self) -> NDArray[np.int32]: ...
