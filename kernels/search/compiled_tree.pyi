from typing import Any, final

from bnb.kernels.runtime.control import Control
from bnb.kernels.search.tree import Tree

ZERO: int

_Open = tuple[float, int, Any]
_Addresses = tuple[int, int]

class CompiledTree(Tree):
    def __init__(
        self,
        root: bytes,
        branch: _Addresses,
        bound: _Addresses,
        objective: _Addresses,
        dominates: _Addresses | None,
        max_children: int,
        key_size: int,
    ) -> None: ...
    def root_bound(self) -> int: ...
    def cost_of(self, state: bytes) -> int | None: ...

@final
class BatchTree(CompiledTree):
    def lend(self, nodes: list[_Open], control: Control) -> list[_Open]: ...
    def take_back(self, left: list[_Open], lent: list[_Open]) -> list[_Open]: ...
