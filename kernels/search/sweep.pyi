from typing import Final

import numpy as np
from numpy.typing import NDArray

from bnb.kernels.runtime.team import Team
from bnb.kernels.search.tree import Tree

class Sweep:
    nodes: Final[int]
    bound: Final[int]
    def __init__(self, tree: Tree, team: Team, width: int, merging: bool) -> None: ...
    def run(
        self, cutoff: int, budget: int
    ) -> tuple[tuple[int, NDArray[np.int32]] | None, dict[str, int]]: ...
