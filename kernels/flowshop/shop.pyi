from typing import Final

from bnb.kernels.arrays import Indices, Values
from bnb.kernels.runtime.control import Control

class Shop:
    times: Final[Values]
    n_jobs: Final[int]
    def __init__(self, times: Values) -> None: ...
    def cost(self, order: Indices) -> int: ...
    def ends(self, order: Indices) -> Values: ...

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
