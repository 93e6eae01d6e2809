from bnb.kernels.arrays import Floats
from bnb.kernels.lagrangian.subgradient import Relaxation
from bnb.kernels.runtime.team import Team

class TimeGrid(Relaxation):
    def __init__(self, team: Team, ticks: object, n_jobs: int, paths: int) -> None: ...
    def clip(self, prices: Floats) -> Floats: ...
