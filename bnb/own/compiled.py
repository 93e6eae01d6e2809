"""A run on a `CompiledProblem`. It counts costs from the tree's ZERO."""

import hashlib
import math
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from bnb.engine.beams import Beams
from bnb.engine.custom import StateNode
from bnb.engine.explorer import ExplorerFactory, Outcome
from bnb.engine.frontier import Open
from bnb.engine.kernel_run import KernelRun
from bnb.engine.options import Options
from bnb.engine.search import Search
from bnb.engine.tree_explorer import TreeExplorer
from bnb.kernels.arrays import Arrays
from bnb.kernels.runtime.control import INFINITE, Control
from bnb.kernels.search.compiled_tree import ZERO, BatchTree, CompiledTree
from bnb.own.compiled_problem import MAX_CHILDREN, CompiledProblem
from bnb.own.run import OwnRun, Saved

FIRST_NODES = 20_000  # of dives, before the first sweep: a millisecond or two


class CompiledExplorer(TreeExplorer):
    """An open node's state is the user's."""

    def __init__(self, problem: CompiledProblem, control: Control, threads: int) -> None:
        tree, self._control = problem._tree(CompiledTree), control
        self._root = tree.root_bound(), 0, problem._root
        self._batches = [problem._tree(BatchTree) for _ in range(threads)]
        super().__init__(tree, control, self._batches, remembers=True, most_loose=MAX_CHILDREN)

    def root(self) -> Open:
        return self._root

    def view(self, node: Open) -> StateNode[bytes]:
        return StateNode(node[0] - ZERO, *node[1:])

    def dive(
        self, rank: int, nodes: list[Open], cutoff: float, budget: int, seconds: float
    ) -> Outcome:
        batch = self._batches[rank]
        lent = batch.lend(nodes, self._control)
        left, entered, found, counts = super().dive(rank, lent, cutoff, budget, seconds)
        return batch.take_back(left, nodes), entered, found, counts


class CompiledRun(OwnRun, KernelRun):
    def __init__(self, problem: CompiledProblem, options: Options) -> None:
        for name in ("prune", "bound"):
            if getattr(options, name) is not None:
                raise TypeError(f"a CompiledProblem takes no {name} hook: put that in its own code")
        if options.executor is not None:
            raise TypeError("a CompiledProblem cannot be sent to an executor: use threads")
        super().__init__(options)
        self.problem, self.tree = problem, problem._tree(CompiledTree)

    def present(self, solution: Any) -> bytes:
        return bytes(solution)[: len(self.problem._root)]

    def reported(self, cost: float) -> float:
        return int(cost) - ZERO if cost > 0 else -math.inf

    def begin(self) -> ExplorerFactory:
        self.raise_bound(self.tree.root_bound())
        return partial(CompiledExplorer, self.problem)

    def finish(self, search: Search) -> None:
        """Where dominance is strong, sweeps are far quicker than dives. So they take turns."""
        options, nodes = self.options, FIRST_NODES
        is_plain = options.strategy in ("depth-first", "best-first") and options.is_local
        beams = Beams(self, search.explorer, math.inf)
        while is_plain and self.tree.key_size and beams.fits and not search.advance(nodes):
            with self.phase("sweep"):
                beams.advance(nodes)
            nodes *= 2
        search.advance()

    def cost_of(self, state: Any) -> float | None:
        if not isinstance(state, bytes) or len(state) != len(self.problem._root):
            raise TypeError(f"initial must be a state of {len(self.problem._root)} bytes")
        return self.tree.cost_of(state)

    def identity(self) -> object:
        digest = hashlib.sha256(self.problem._root).hexdigest()
        return ["a CompiledProblem", digest, *self.problem._sizes, self.tree.root_bound()]

    def pack(self, saved: tuple[Any, float, Iterable[Open] | None]) -> Arrays:
        best, bound, nodes = saved
        rows = [] if nodes is None else list(nodes)
        arrays: Arrays = {
            "best": np.frombuffer(b"" if best is None else self.present(best), np.uint8),
            "bound": np.array([min(bound, INFINITE)], np.int64),
            "states": np.frombuffer(b"".join([row[2] for row in rows]), np.uint8),
        }
        places = np.array([row[:2] for row in rows], np.int64).reshape(-1, 2)
        return arrays if nodes is None else {**arrays, "nodes": places}

    def unpack(self, arrays: Arrays) -> Saved:
        nodes: list[Open] | None = None
        if "nodes" in arrays:
            states = arrays["states"].reshape(-1, len(self.problem._root))
            rows = zip(arrays["nodes"].tolist(), map(bytes, states), strict=True)
            nodes = [(bound, depth, state) for (bound, depth), state in rows]
        return arrays["best"].tobytes(), arrays["bound"].item(), nodes
