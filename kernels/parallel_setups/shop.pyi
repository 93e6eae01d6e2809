from typing import Final

from bnb.kernels.arrays import Indices, Values

class Shop:
    n_jobs: Final[int]
    n_machines: Final[int]
    def __init__(
        self,
        machines: int,
        release: Values,
        processing: Values,
        setup: Values,
        numbered: bool = False,
        initial: Values | None = None,
    ) -> None: ...
    def ends(self, plan: Indices) -> Values: ...
    def cost(self, plan: Indices) -> int: ...
    def mean_duration(self, plan: Indices) -> float: ...
    def in_turns(self, plan: Indices) -> Indices: ...
