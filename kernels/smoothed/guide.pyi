from typing import final

from bnb.kernels.arrays import Floats, Mask
from bnb.kernels.smoothed.layout import Rows

@final
class Guide:
    def __init__(
        self,
        prices: Floats,
        rows: Rows,
        labels: Floats,
        charges: Floats,
        is_open: Mask,
        margin: float,
    ) -> None: ...
