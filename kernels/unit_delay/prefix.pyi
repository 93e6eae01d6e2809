from collections.abc import Iterable

from bnb.kernels.unit_delay.shop import Shop

class OwnedPrefix:
    def __init__(self, shop: Shop, jobs: Iterable[int] = ()) -> None: ...
