from typing import Final

from bnb.kernels.arrays import Indices

class Tree:
    space: Final[str]
    rules: Final[tuple[str, ...]]
    n_jobs: Final[int]
    state_size: Final[int]
    key_size: Final[int]
    can_be_firm: Final[bool]
    is_firm: bool
    max_children: Final[int]
    @property
    def is_portable(self) -> bool: ...
    def plan_of(self, moves: Indices) -> Indices: ...
