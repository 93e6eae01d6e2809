from typing import Final, final

from bnb.kernels.arrays import Indices, Values

@final
class Shop:
    n_jobs: Final[int]
    n_machines: Final[int]
    has_initial_setups: Final[bool]
    releases: Final[Values]
    end_costs: Final[Values]
    is_weighted: Final[bool]
    total_weight: Final[int]
    def __init__(
        self,
        machines: int,
        release: Values,
        processing: Values,
        setup: Values | None,
        costs: Values | None = None,
        numbered: bool = False,
        initial: Values | None = None,
    ) -> None: ...
    def ends(self, plan: Indices) -> Values: ...
    def cost(self, plan: Indices) -> int: ...
    def mean_duration(self, plan: Indices) -> float: ...
    def in_turns(self, plan: Indices) -> Indices: ...
