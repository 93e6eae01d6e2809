from typing import final

from bnb.kernels.arrays import Floats
from bnb.kernels.lagrangian.subgradient import Relaxation
from bnb.kernels.runtime.team import Team

class Grid(Relaxation):
    def clip(self, prices: Floats) -> Floats: ...

@final
class TimeGrid(Grid):
    def __init__(self, team: Team, ticks: object, n_jobs: int, paths: int) -> None: ...
