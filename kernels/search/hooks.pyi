from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from bnb.kernels.runtime.control import Control

class Node:
    depth: Final[int]
    bound: Final[int]
    jobs: Final[tuple[int, ...]]
    operations: Final[tuple[Any, ...]]
    def __init__(self, moves: bytes, bound: int, encoding: object) -> None: ...

class Hook:
    compiled: Final[bool]
    def __init__(
        self, function: object, is_bound: bool, encoding: object, control: Control
    ) -> None: ...
    def refusal(
        self,
        plan: NDArray[np.int32],
        steps: NDArray[np.int64] | None,
        known: int,
        bound: int,
        cost: int,
        patient: bool,
    ) -> int | None: ...
