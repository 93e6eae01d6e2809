from typing import Final

from bnb.kernels.arrays import Mask
from bnb.kernels.parallel_setups.shop import Shop

class Families:
    has_siblings: Final[bool]
    def __init__(self, shop: Shop) -> None: ...
    def never_followed(self) -> Mask: ...
