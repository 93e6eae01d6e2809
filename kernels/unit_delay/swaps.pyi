from typing import Final, final

from bnb.kernels.arrays import Indices
from bnb.kernels.runtime.control import Control
from bnb.kernels.unit_delay.shop import Shop

@final
class Swaps:
    fits: Final[bool]
    def __init__(self, shop: Shop, control: Control, places: Indices, seed: int) -> None: ...
    def run(self, steps: int) -> None: ...
    def order(self) -> Indices: ...
