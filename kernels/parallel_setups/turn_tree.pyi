from typing import final

from bnb.kernels.parallel_setups.prefix import PrefixTree
from bnb.kernels.parallel_setups.rest_bounds import RestBound

class TurnTree(PrefixTree): ...

@final
class PlainTree(TurnTree):
    def __init__(self, relaxation: RestBound) -> None: ...
