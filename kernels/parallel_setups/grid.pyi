import numpy as np
from numpy.typing import NDArray

from bnb.kernels.lagrangian.subgradient import Relaxation
from bnb.kernels.runtime.team import Team

class TimeGrid(Relaxation):
    def __init__(self, team: Team, ticks: object, n_jobs: int, paths: int) -> None: ...
    def clip(self, prices: NDArray[np.float64]) -> NDArray[np.float64]: ...
