from typing import Final, final

from numpy.typing import ArrayLike

from bnb.kernels.arrays import Floats
from bnb.kernels.lagrangian.subgradient import Subgradient

@final
class RAlgorithm(Subgradient):
    metric: Final[Floats]
    def __init__(
        self, prices: ArrayLike, step: float, factor: float = 3, metric: ArrayLike | None = None
    ) -> None: ...
