from typing import Final

from bnb.kernels.arrays import Values
from bnb.kernels.heads_tails.jobs import Jobs
from bnb.kernels.runtime.control import Control

class ColumnGeneration:
    bound: Final[int]
    settled: Final[bool]
    weights: Final[Values]
    work: Final[int]
    thorough: bool
    def __init__(
        self, kinds: Jobs, copies: Values, machines: int, tick: int, ceiling: int, control: Control
    ) -> None: ...
    def refute(self, lowest: int, highest: int, work: int) -> None: ...
    def cover(self) -> list[tuple[float, list[int]]]: ...
