from typing import Final

import numpy as np
from numpy.typing import NDArray

class Jobs:
    count: Final[int]
    machines: Final[int]
    is_plain: Final[bool]
    release: Final[NDArray[np.int64]]
    processing: Final[NDArray[np.int64]]
    delivery: Final[NDArray[np.int64]]
    def __init__(
        self,
        machines: int,
        release: NDArray[np.int64],
        processing: NDArray[np.int64],
        delivery: NDArray[np.int64],
    ) -> None: ...
    def digest(self) -> str: ...
    def subset(self, members: NDArray[np.bool_] | NDArray[np.intp]) -> Jobs: ...
    def ends(self, plan: NDArray[np.int32]) -> NDArray[np.int64]: ...
    def cost(self, plan: NDArray[np.int32]) -> int: ...
    def canonical(self, plan: NDArray[np.int32]) -> NDArray[np.int32]: ...
