from typing import Final, final

import numpy as np
from numpy.typing import NDArray

from bnb.kernels.arrays import Indices, Mask, Values

@final
class Jobs:
    count: Final[int]
    machines: Final[int]
    is_plain: Final[bool]
    release: Final[Values]
    processing: Final[Values]
    delivery: Final[Values]
    def __init__(
        self,
        machines: int,
        release: Values,
        processing: Values,
        delivery: Values,
        numbered: bool = False,
    ) -> None: ...
    def digest(self) -> str: ...
    def subset(self, members: Mask | NDArray[np.intp]) -> Jobs: ...
    def ends(self, plan: Indices) -> Values: ...
    def cost(self, plan: Indices) -> int: ...
    def canonical(self, plan: Indices) -> Indices: ...
