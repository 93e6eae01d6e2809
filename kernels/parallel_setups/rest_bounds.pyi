from typing import Final, final

from bnb.kernels.arrays import Values
from bnb.kernels.parallel_setups.shop import Shop
from bnb.kernels.runtime.control import Control

class RestBound:
    lengths: Final[Values]
    value: Final[int]
    def __init__(self, shop: Shop, control: Control | None = None) -> None: ...

@final
class PreemptiveBound(RestBound): ...

@final
class SmithBound(RestBound): ...
