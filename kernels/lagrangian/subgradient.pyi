from typing import Final, Self

from numpy.typing import ArrayLike

from bnb.kernels.arrays import Floats

class Relaxation:
    n_jobs: Final[int]
    n_prices: Final[int]
    precision: Final[int]
    bound: Final[int]

class Network(Relaxation):
    n_arcs: Final[int]
    def copy(self) -> Self: ...
    def label(self, prices: Floats) -> None: ...
    def fix(self, prices: Floats, cutoff: int) -> None: ...

class Subgradient:
    value: Final[float]
    bound: Final[int]
    settled: Final[bool]
    prices: Final[Floats]
    step: float
    def __init__(self, prices: ArrayLike, step: float = 1.0, patience: int = 2) -> None: ...
    def run(self, relaxation: Relaxation, steps: int, target: int) -> None: ...
