from typing import Final

import numpy as np
from numpy.typing import NDArray

class Shop:
    n_jobs: Final[int]
    n_kinds: Final[int]
    start: Final[int]
    def __init__(self, delay: NDArray[np.int64], jobs: NDArray[np.int32], start: int) -> None: ...

def root_bound(falling: NDArray[np.int64]) -> int: ...
