"""Puts a compiled tree, its dominance memory and the user's hooks before the driver."""

import struct
from typing import Any

from bnb.engine.explorer import Outcome
from bnb.engine.frontier import Open
from bnb.kernels.runtime.control import INFINITE, Control
from bnb.kernels.search.dive import Diver
from bnb.kernels.search.dominance import DominanceMemory
from bnb.kernels.search.hooks import Hook, Node
from bnb.kernels.search.tree import Tree
from bnb.solvers.encoding import Encoding

MOVE = struct.Struct("=ii")
# Nodes in a dive, depth-first and best-first: enough to hide the cost of the driver's Python.
COMPILED_BUDGETS, PYTHON_BUDGETS = (20_000, 500), (5_000, 500)


class TreeExplorer:
    """An open node's state is (moves, job, machine): see Diver."""

    def __init__(
        self,
        tree: Tree,
        encoding: Encoding[Any],
        remembers: bool,
        prune: Any,
        bound: Any,
        control: Control,
        threads: int,
    ) -> None:
        self.encoding = encoding
        self.compiled = not (callable(prune) or callable(bound))
        self.budgets = COMPILED_BUDGETS if self.compiled else PYTHON_BUDGETS
        memory = DominanceMemory(tree, control) if remembers and tree.key_size else None
        prune = None if prune is None else Hook(prune, False, encoding, control)
        bound = None if bound is None else Hook(bound, True, encoding, control)
        self.divers = [
            Diver(tree, control, memory, prune, bound)
            for _ in range(threads if self.compiled else 1)
        ]

    def root(self) -> Open:
        # Not the run's bound: children inherit it, and best-first could not tell them apart.
        return 0, 0, (b"", -1, -1)

    def dive(
        self, rank: int, nodes: list[Open], cutoff: float, budget: int, seconds: float
    ) -> Outcome:
        outcome = self.divers[rank].dive(nodes, min(cutoff, INFINITE), budget, seconds)
        if (found := outcome[2]) is not None:
            assert found[0] == self.encoding.cost(found[1]), "a leaf's bound is its cost"
        return outcome

    def view(self, node: Open) -> Node:
        bound, depth, (moves, job, machine) = node
        path = moves[: (depth - 1) * MOVE.size] + MOVE.pack(job, machine) if depth else b""
        return Node(path, self.encoding.scale.true_cost(int(bound)), self.encoding)
