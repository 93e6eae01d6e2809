from typing import Final, final

from bnb.kernels.arrays import Floats
from bnb.kernels.lagrangian.pair_layout import Pairs
from bnb.kernels.lagrangian.subgradient import Network
from bnb.kernels.machines.windows import Windows
from bnb.kernels.runtime.team import Team

@final
class ClassGrids(Network):
    windows: Final[Windows]
    ticks: Final[object]
    def __init__(
        self,
        team: Team,
        windows: Windows,
        ticks: object,
        pairs: Pairs | None,
        prices: Floats | None = None,
    ) -> None: ...
