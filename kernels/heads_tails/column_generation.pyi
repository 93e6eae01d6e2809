from typing import Final

import numpy as np
from numpy.typing import NDArray

from bnb.kernels.heads_tails.jobs import Jobs
from bnb.kernels.runtime.control import Control

class ColumnGeneration:
    bound: Final[int]
    settled: Final[bool]
    weights: Final[NDArray[np.int64]]
    work: Final[int]
    thorough: bool
    def __init__(
        self,
        kinds: Jobs,
        copies: NDArray[np.int64],
        machines: int,
        tick: int,
        ceiling: int,
        control: Control,
    ) -> None: ...
    def refute(self, lowest: int, highest: int, work: int) -> None: ...
    def cover(self) -> list[tuple[float, list[int]]]: ...
