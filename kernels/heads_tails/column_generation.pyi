from typing import Final, final

from bnb.kernels.arrays import Floats, Values
from bnb.kernels.heads_tails.paths import Paths
from bnb.kernels.runtime.control import Control

@final
class ColumnGeneration:
    bound: Final[int]
    settled: Final[bool]
    weights: Final[Values]
    work: Final[int]
    thorough: bool
    def __init__(
        self, paths: Paths, copies: Values, machines: int, guess: Floats, control: Control
    ) -> None: ...
    def refute(self, lowest: int, highest: int, work: int) -> None: ...
    def cover(self) -> list[tuple[float, list[int]]]: ...
