from typing import Final, final

from bnb.kernels.arrays import Indices
from bnb.kernels.machines.shop import ConstrainedShop
from bnb.kernels.runtime.control import Control

@final
class ListAnnealer:
    plan: Final[Indices]
    score: Final[tuple[int, int]]
    def __init__(
        self, shop: ConstrainedShop, control: Control, plan: Indices, seed: int, floor: int = 0
    ) -> None: ...
    def run(self, steps: int, hot: float, cold: float) -> None: ...
