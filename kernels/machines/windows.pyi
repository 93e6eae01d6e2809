from typing import Final, final

from bnb.kernels.arrays import Values
from bnb.kernels.machines.shop import ConstrainedShop
from bnb.kernels.runtime.control import Control

@final
class Windows:
    shop: Final[ConstrainedShop]
    earliest: Final[Values]
    latest: Final[Values]
    free: Final[Values]
    def __init__(self, shop: ConstrainedShop, earliest: Values, latest: Values) -> None: ...
    def copy(self) -> Windows: ...
    def narrow(self, work: int, control: Control) -> bool: ...
    def on_identical_machines(self) -> tuple[Values, Values, Values, Values]: ...
