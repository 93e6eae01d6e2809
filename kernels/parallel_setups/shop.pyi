from typing import Final

import numpy as np
from numpy.typing import NDArray

class Shop:
    n_jobs: Final[int]
    n_machines: Final[int]
    def __init__(
        self,
        machines: int,
        release: NDArray[np.int64],
        processing: NDArray[np.int64],
        setup: NDArray[np.int64],
    ) -> None: ...
    def ends(self, plan: NDArray[np.int32]) -> NDArray[np.int64]: ...
    def mean_duration(self, plan: NDArray[np.int32]) -> float: ...
    def in_turns(self, plan: NDArray[np.int32]) -> NDArray[np.int32]: ...
