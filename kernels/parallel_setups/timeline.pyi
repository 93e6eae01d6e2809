from typing import Final, final

from bnb.kernels.arrays import Floats, Values
from bnb.kernels.parallel_setups.grid import Grid
from bnb.kernels.runtime.team import Team

@final
class Timeline(Grid):
    work: Final[int]
    def __init__(
        self, team: Team, ticks: object, paths: int, windows: tuple[Values, Values] | None = None
    ) -> None: ...
    def fix(self, prices: Floats, cutoff: int) -> None: ...
