from typing import Final, final

from bnb.kernels.arrays import Floats, Mask, Values
from bnb.kernels.lagrangian.network import PathNetwork
from bnb.kernels.lagrangian.subgradient import Network

@final
class NgNetwork(Network):
    graph: Final[PathNetwork]
    work: Final[int]
    path: Final[list[int]]
    def __init__(
        self,
        graph: PathNetwork,
        neighbours: Mask,
        transitions: Values | None = None,
        prices: Floats | None = None,
    ) -> None: ...
    def core(self, prices: Floats, cutoff: int, n_arcs: int) -> NgNetwork: ...
    def check(self) -> None: ...
