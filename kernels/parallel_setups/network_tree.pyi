from typing import final

from bnb.kernels.lagrangian.network import PathNetwork
from bnb.kernels.parallel_setups.families import Families
from bnb.kernels.parallel_setups.shop import Shop
from bnb.kernels.parallel_setups.turn_tree import TurnTree

@final
class NetworkTree(TurnTree):
    def __init__(
        self,
        shop: Shop,
        network: PathNetwork,
        cutoff: int,
        exhaustive: bool,
        families: Families | None = None,
    ) -> None: ...
