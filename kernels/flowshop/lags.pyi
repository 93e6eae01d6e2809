from typing import Final

import numpy as np
from numpy.typing import NDArray

from bnb.kernels.flowshop.shop import Shop
from bnb.kernels.lagrangian.subgradient import Network
from bnb.kernels.runtime.team import Team

class LagNetwork(Network):
    shop: Final[Shop]
    tick: Final[int]
    def __init__(
        self,
        team: Team,
        shop: Shop,
        tick: int,
        spans: NDArray[np.int32],
        ceiling: int,
        prices: NDArray[np.float64] | None = None,
    ) -> None: ...
    def copy(self) -> LagNetwork: ...
