"""A run whose costs are the kernels' integers."""

import math
from typing import Any

from bnb.engine.run import Run
from bnb.engine.tree_explorer import place_bytes
from bnb.kernels.runtime.control import INFINITE
from bnb.kernels.search.tree import Tree


class KernelRun(Run):
    """It keeps the best cost in its Control too, where every thread's kernels cut by it."""

    def record(self, cost: float, solution: Any) -> None:
        self.control.improve(int(cost))
        super().record(cost, solution)

    def raise_bound(self, bound: float) -> None:
        """After filtering against a cutoff, pass no more than that."""
        # Threads cut nodes by a solution as soon as one finds it, which is before it is recorded.
        bound = min(bound, self.control.best_cost)
        super().raise_bound(math.inf if bound >= INFINITE else int(bound))

    def widest(self, tree: Tree) -> int:
        """The widest sweep that there is room for."""
        return self.sweep_room() // place_bytes(tree)
