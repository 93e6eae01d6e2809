"""Puts a compiled tree, its dominance memory and the user's hooks before the driver."""

import struct
from collections.abc import Callable
from typing import Any

import numpy as np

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
# Siblings beyond which they are one block. A user's strategy sees only a block's best.
MOST_LOOSE, MOST_ORDERED = 128, 10_000


class TreeExplorer:
    """An open node's state is (moves, job, machine): see Diver."""

    def __init__(
        self,
        tree: Tree,
        encoding: Encoding[Any],
        control: Control,
        threads: int,
        *,
        remembers: bool,
        prune: Any,
        bound: Any,
        user_orders: bool,
        on_transcript: Callable[[bytes | None], None] | None,
    ) -> None:
        self.encoding = encoding
        self.compiled = not (callable(prune) or callable(bound))
        self.budgets = COMPILED_BUDGETS if self.compiled else PYTHON_BUDGETS
        memory = DominanceMemory(tree, control) if remembers and tree.key_size else None
        prune = None if prune is None else Hook(prune, False, encoding, control)
        bound = None if bound is None else Hook(bound, True, encoding, control)
        most_loose = MOST_ORDERED if user_orders else MOST_LOOSE
        self.divers = [
            Diver(tree, control, memory, prune, bound, most_loose, on_transcript)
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
        if isinstance(job, np.ndarray):
            _, job, machine = job[-1]
        path = moves[: (depth - 1) * MOVE.size] + MOVE.pack(job, machine) if depth else b""
        return Node(path, self.encoding.scale.true_cost(int(bound)), self.encoding)
