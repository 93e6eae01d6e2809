from typing import Final

import numpy as np
from numpy.typing import NDArray

from bnb.kernels.lagrangian.subgradient import Relaxation
from bnb.kernels.runtime.team import Team
from bnb.problems.parallel_setups.ticks import Ticks

class TimeGrid(Relaxation):
    ticks: Final[Ticks]
    def __init__(self, team: Team, ticks: Ticks, n_jobs: int, paths: int) -> None: ...
    def clip(self, prices: NDArray[np.float64]) -> NDArray[np.float64]: ...
