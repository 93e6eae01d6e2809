from typing import Final, final

from bnb.kernels.arrays import Floats, Indices, Values
from bnb.kernels.lagrangian.pair_layout import Pairs
from bnb.kernels.lagrangian.subgradient import Network
from bnb.kernels.runtime.team import Team

@final
class PathNetwork(Network):
    n_nodes: Final[int]
    def __init__(
        self,
        team: Team,
        n_jobs: int,
        job: Indices,
        cost: Values,
        tag: Values,
        first_out: Indices,
        head: Indices,
        ceiling: int,
        paths: int = 1,
        prices: Floats | None = None,
        pairs: Pairs | None = None,
        floors: list[tuple[int, Values]] | None = None,
    ) -> None: ...
    def lift(self, levels: list[tuple[int, Values]]) -> None: ...
