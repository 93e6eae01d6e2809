from typing import Final, final

from bnb.kernels.arrays import Mask, Values
from bnb.kernels.flowshop.shop import Relations
from bnb.kernels.lagrangian.network import PathNetwork
from bnb.kernels.search.tree import Tree

@final
class Ending:
    network: Final[PathNetwork]
    optional: Final[Mask]
    def __init__(self, whole: PathNetwork, position: int) -> None: ...
    def floors(self, bound: int) -> Values: ...

@final
class EndingTree(Tree):
    def __init__(
        self, network: PathNetwork, optional: Mask, length: int, relations: Relations, cutoff: int
    ) -> None: ...

def keys_at(network: PathNetwork, position: int) -> tuple[int, Values]: ...
