from typing import final

from bnb.kernels.arrays import Values
from bnb.kernels.runtime.control import Control

@final
class Energy:
    def __init__(
        self, machines: int, release: Values, length: Values, deadline: Values
    ) -> None: ...
    def narrow(self, work: int, control: Control) -> bool: ...
