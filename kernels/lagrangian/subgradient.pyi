from typing import Final

import numpy as np
from numpy.typing import ArrayLike, NDArray

class Relaxation:
    n_jobs: Final[int]
    precision: Final[int]
    bound: Final[int]

class Network(Relaxation):
    n_arcs: Final[int]
    def label(self, prices: NDArray[np.float64]) -> None: ...
    def fix(self, prices: NDArray[np.float64], cutoff: int) -> None: ...

class Subgradient:
    value: Final[float]
    bound: Final[int]
    settled: Final[bool]
    prices: Final[NDArray[np.float64]]
    step: float
    def __init__(self, prices: ArrayLike, step: float = 1.0, patience: int = 2) -> None: ...
    def run(self, relaxation: Relaxation, steps: int, target: int) -> None: ...
