from typing import Final

import numpy as np
from numpy.typing import NDArray

from bnb.kernels.lagrangian.subgradient import Network
from bnb.kernels.runtime.team import Team

class PathNetwork(Network):
    n_nodes: Final[int]
    def __init__(
        self,
        team: Team,
        n_jobs: int,
        job: NDArray[np.int32],
        cost: NDArray[np.int64],
        tag: NDArray[np.int64],
        first_out: NDArray[np.int32],
        head: NDArray[np.int32],
        ceiling: int,
        paths: int = 1,
        prices: NDArray[np.float64] | None = None,
    ) -> None: ...
    def copy(self) -> PathNetwork: ...
