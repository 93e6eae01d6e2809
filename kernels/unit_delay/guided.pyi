from typing import final

from bnb.kernels.unit_delay.order import OrderTree
from bnb.kernels.unit_delay.shop import Shop

@final
class GuidedTree(OrderTree):
    def __init__(self, shop: Shop, steps: int, twins: bool, same_slot: bool) -> None: ...
