from collections.abc import Collection
from typing import final

from bnb.kernels.unit_delay.order import OrderTree
from bnb.kernels.unit_delay.shop import Shop

TESTS: tuple[str, ...]

@final
class MoukrimTree(OrderTree):
    def __init__(
        self,
        shop: Shop,
        tests: Collection[str],
        twins: bool,
        same_slot: bool,
        waiting: bool,
        heuristic: bool,
    ) -> None: ...
