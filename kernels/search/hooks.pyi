from typing import Any, Final, final

from bnb.kernels.arrays import Indices, Values
from bnb.kernels.runtime.control import Control

@final
class Node:
    depth: Final[int]
    bound: Final[int]
    jobs: Final[tuple[int, ...]]
    operations: Final[tuple[Any, ...]]
    def __init__(self, moves: bytes, bound: int, encoding: object) -> None: ...

@final
class Hook:
    compiled: Final[bool]
    def __init__(
        self, function: object, is_bound: bool, encoding: object, control: Control
    ) -> None: ...
    def take_tally(self) -> dict[tuple[str, str], float]: ...
    def refusal(
        self,
        plan: Indices,
        steps: Values | None,
        known: int,
        bound: int,
        cost: int,
        patience: float,
    ) -> int | None: ...
    def upholds(self, transcript: Values, patience: float) -> bool: ...
