from typing import Final, final

import numpy as np
from numpy.typing import NDArray

from bnb.kernels.arrays import Floats
from bnb.kernels.runtime.control import Control
from bnb.kernels.smoothed.layout import Arcs, Blocks, Cells, Rows

@final
class Band:
    rows: Final[Rows]
    def __init__(
        self,
        control: Control,
        rows: Rows,
        blocks: Blocks,
        arcs: Arcs,
        prices: Floats,
        tick: float,
        paths: int,
        temperature: float,
        most_arcs: int,
        seed: int,
    ) -> None: ...
    def slope(self, prices: Floats, by_row: NDArray[np.float32] | None = None) -> Floats: ...
    def cells(self) -> Cells: ...
