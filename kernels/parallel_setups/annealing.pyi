from typing import Final, final

from bnb.kernels.arrays import Indices
from bnb.kernels.parallel_setups.shop import Shop
from bnb.kernels.runtime.control import Control

@final
class Annealer:
    cost: Final[int]
    plan: Final[Indices]
    def __init__(
        self,
        shop: Shop,
        control: Control,
        plan: Indices,
        seed: int,
        roams: bool = False,
        floor: int = 0,
    ) -> None: ...
    def run(self, steps: int, hot: float, cold: float) -> None: ...
