from typing import Final, final

from bnb.kernels.arrays import Indices, Sets, Values
from bnb.kernels.runtime.control import Control

@final
class Shop:
    times: Final[Values]
    n_jobs: Final[int]
    first_lag: Final[int]
    has_deadlines: Final[bool]
    has_precedences: Final[bool]
    def __init__(
        self,
        times: Values,
        first_lag: int = 0,
        deadline: Values | None = None,
        ancestors: Sets | None = None,
        descendants: Sets | None = None,
    ) -> None: ...
    def is_in_order(self, order: Indices) -> bool: ...
    def lateness(self, order: Indices) -> int: ...
    def cost(self, order: Indices) -> int: ...
    def ends(self, order: Indices) -> Values: ...

@final
class Relations:
    shop: Final[Shop]
    earliest: memoryview
    latest: memoryview
    def __init__(
        self,
        shop: Shop,
        control: Control,
        precedence: bool,
        rivalry: bool,
        window: int,
        most_jobs: int,
    ) -> None: ...
    def work_around(self, work: Indices) -> list[Indices]: ...
