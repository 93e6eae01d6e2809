from typing import Any, Final, final

from bnb.kernels.arrays import Indices
from bnb.kernels.runtime.team import Team
from bnb.kernels.search.hooks import Hook
from bnb.kernels.search.trail import Paths
from bnb.kernels.search.tree import Tree

@final
class Sweep:
    nodes: Final[int]
    bound: Final[int]
    dropped: Final[int]
    count: Final[int]
    depth: Final[int]
    is_over: Final[bool]
    def __init__(
        self,
        tree: Tree,
        team: Team,
        width: int,
        merging: bool,
        prune: Hook | None = None,
        bound: Hook | None = None,
    ) -> None: ...
    def advance(
        self, cutoff: int, budget: int, wide: int = ...
    ) -> tuple[tuple[int, Indices] | None, dict[Any, float]]: ...
    def paths(self) -> Paths: ...
    def run(
        self, cutoff: int, budget: int
    ) -> tuple[tuple[int, Indices] | None, dict[Any, float]]: ...
