from typing import Final, final

from bnb.kernels.arrays import Floats, Indices
from bnb.kernels.flowshop.shop import Shop
from bnb.kernels.lagrangian.pair_layout import Pairs
from bnb.kernels.lagrangian.subgradient import Network
from bnb.kernels.runtime.team import Team

EXACT_CEILING: int

@final
class LagNetwork(Network):
    shop: Final[Shop]
    tick: Final[int]
    def __init__(
        self,
        team: Team,
        shop: Shop,
        tick: int,
        spans: Indices,
        ceiling: int,
        prices: Floats | None = None,
        pairs: Pairs | None = None,
        steps: Indices | None = None,
    ) -> None: ...

def longest_path(steps: Indices) -> int: ...
