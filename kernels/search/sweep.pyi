from typing import Any, Final

from bnb.kernels.arrays import Indices
from bnb.kernels.runtime.team import Team
from bnb.kernels.search.hooks import Hook
from bnb.kernels.search.tree import Tree

class Sweep:
    nodes: Final[int]
    bound: Final[int]
    def __init__(
        self,
        tree: Tree,
        team: Team,
        width: int,
        merging: bool,
        prune: Hook | None = None,
        bound: Hook | None = None,
    ) -> None: ...
    def run(
        self, cutoff: int, budget: int
    ) -> tuple[tuple[int, Indices] | None, dict[Any, float]]: ...
