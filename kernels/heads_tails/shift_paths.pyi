from typing import final

from bnb.kernels.arrays import Mask, Values
from bnb.kernels.heads_tails.paths import Paths
from bnb.kernels.machines.windows import Windows

@final
class ShiftPaths(Paths):
    def __init__(
        self, windows: Windows, tick: int, shifts: Values, wanted: Mask, weights: Values
    ) -> None: ...
