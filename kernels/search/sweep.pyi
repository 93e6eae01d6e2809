from typing import Final

from bnb.kernels.arrays import Indices
from bnb.kernels.runtime.team import Team
from bnb.kernels.search.tree import Tree

class Sweep:
    nodes: Final[int]
    bound: Final[int]
    def __init__(self, tree: Tree, team: Team, width: int, merging: bool) -> None: ...
    def run(
        self, cutoff: int, budget: int
    ) -> tuple[tuple[int, Indices] | None, dict[str, int]]: ...
