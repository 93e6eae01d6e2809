from typing import Final, final

from bnb.kernels.arrays import Mask
from bnb.kernels.parallel_setups.shop import Shop

@final
class Families:
    has_siblings: Final[bool]
    def __init__(self, shop: Shop, is_exact: bool = True, predecessors: object = None) -> None: ...
    def never_followed(self) -> Mask: ...
