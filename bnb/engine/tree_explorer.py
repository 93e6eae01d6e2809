"""Puts a compiled tree, its dominance memory and the user's hooks before the driver."""

import math
from collections.abc import Callable, Sequence

from bnb.engine.explorer import Outcome, Swept
from bnb.engine.frontier import Open
from bnb.kernels.runtime.control import INFINITE, Control
from bnb.kernels.runtime.team import Team
from bnb.kernels.search.dive import Diver
from bnb.kernels.search.dominance import DominanceMemory
from bnb.kernels.search.hooks import Hook
from bnb.kernels.search.sweep import Sweep
from bnb.kernels.search.tree import Tree

# Nodes in a dive, depth-first and best-first: enough to hide the cost of the driver's Python.
COMPILED_BUDGETS, PYTHON_BUDGETS = (20_000, 500), (5_000, 500)
STATE_COPIES, STATE_OVERHEAD = 8, 600  # a place in a level holds its children too, and links


class TreeExplorer:
    """Sweeps go through `tree`, and each thread dives in its own of `dive_trees`. See Diver."""

    def __init__(
        self,
        tree: Tree,
        control: Control,
        dive_trees: Sequence[Tree],
        *,
        remembers: bool,
        most_loose: int,
        prune: Hook | None = None,
        bound: Hook | None = None,
        on_transcript: Callable[[bytes | None], None] | None = None,
    ) -> None:
        self.tree, self.remembers, self.prune, self.bound = tree, remembers, prune, bound
        self.compiled = all(hook is None or hook.compiled for hook in (prune, bound))
        self.budgets = COMPILED_BUDGETS if self.compiled else PYTHON_BUDGETS
        memory = DominanceMemory(tree, control) if remembers and tree.key_size else None
        self.divers = [
            Diver(each, control, memory, prune, bound, most_loose, on_transcript)
            for each in dive_trees[: None if self.compiled else 1]
        ]

    def dive(
        self, rank: int, nodes: list[Open], cutoff: float, budget: int, seconds: float
    ) -> Outcome:
        return self.divers[rank].dive(nodes, min(cutoff, INFINITE), budget, seconds)

    def sweep(self, team: Team, width: int, cutoff: float, budget: int) -> Swept:
        sweep = Sweep(self.tree, team, width, self.remembers, self.prune, self.bound)
        found, counts = sweep.run(int(min(cutoff, INFINITE)), budget)
        return math.inf if sweep.bound >= INFINITE else sweep.bound, sweep.nodes, found, counts

    def place_bytes(self) -> int:
        return place_bytes(self.tree)


def place_bytes(tree: Tree) -> int:
    return STATE_COPIES * tree.state_size + STATE_OVERHEAD
