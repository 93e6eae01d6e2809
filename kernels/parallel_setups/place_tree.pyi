from typing import final

from bnb.kernels.lagrangian.ng_network import NgNetwork
from bnb.kernels.parallel_setups.families import Families
from bnb.kernels.parallel_setups.shop import Shop
from bnb.kernels.parallel_setups.turn_tree import TurnTree

@final
class PlaceTree(TurnTree):
    def __init__(self, shop: Shop, network: NgNetwork, families: Families | None) -> None: ...
