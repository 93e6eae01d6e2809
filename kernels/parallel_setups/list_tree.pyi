from typing import final

from bnb.kernels.parallel_setups.prefix import PrefixTree
from bnb.kernels.parallel_setups.rest_bounds import RestBound
from bnb.kernels.parallel_setups.shop import Shop
from bnb.kernels.runtime.control import Control

@final
class ListTree(PrefixTree):
    def __init__(
        self,
        relaxation: RestBound,
        fs_active: bool,
        swaps: bool = True,
        complete: bool = False,
        queues: bool = False,
    ) -> None: ...

def obeys_triangle(shop: Shop, control: Control, with_lengths: bool = False) -> bool: ...
