import numpy as np
from numpy.typing import NDArray

from bnb.kernels.runtime.control import Control
from bnb.kernels.unit_delay.shop import Shop

class Chains:
    def __init__(self, shop: Shop, control: Control, seed: int) -> None: ...
    def run(self, work: int) -> None: ...
    def places(self) -> NDArray[np.int32]: ...
