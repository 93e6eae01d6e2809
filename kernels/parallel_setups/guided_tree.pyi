from typing import final

from bnb.kernels.arrays import Floats
from bnb.kernels.parallel_setups.prefix import PrefixTree
from bnb.kernels.parallel_setups.shop import Shop
from bnb.kernels.smoothed.guide import Guide

@final
class GuidedTree(PrefixTree):
    def __init__(
        self, shop: Shop, guide: Guide, trend: Floats, tick: int, stage_ticks: int
    ) -> None: ...
