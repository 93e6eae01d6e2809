from collections.abc import Callable
from typing import Any, final

from bnb.kernels.runtime.control import Control
from bnb.kernels.search.dominance import DominanceMemory
from bnb.kernels.search.hooks import Hook
from bnb.kernels.search.tree import Tree

_Open = tuple[float, int, Any]

ROOT: _Open

@final
class Diver:
    def __init__(
        self,
        tree: Tree,
        control: Control,
        memory: DominanceMemory | None = None,
        prune: Hook | None = None,
        bound: Hook | None = None,
        most_loose: int = ...,
        on_transcript: Callable[[bytes | None], None] | None = None,
    ) -> None: ...
    def dive(
        self, nodes: list[_Open], cutoff: float, budget: int, seconds: float
    ) -> tuple[list[_Open], int, tuple[float, Any] | None, dict[Any, float]]: ...
