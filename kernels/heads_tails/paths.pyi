from typing import Final

from bnb.kernels.arrays import Values
from bnb.kernels.heads_tails.jobs import Jobs

class Paths:
    target: Final[int]
    refutes: Final[bool]
    def __init__(self, jobs: Jobs, weights: Values, tick: int, target: int) -> None: ...
